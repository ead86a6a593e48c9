"""Rewrites the tables of evaluation.md from the summary.csv of a whole evaluation.

Usage: python3 docs/refresh-evaluation.py DIR, where DIR was given to `vcqueue-lab experiment --out`.
"""

import csv
import re
import sys
from pathlib import Path

FAT_TREE = "fat-tree:12"
PATTERNS = ["random", "wave", "reqsize", "vcesize", "peak-10", "peak-100", "peak-1000"]

# What the thesis reports on the fat-tree after the last request: label, column, algorithm, and its value by pattern.
THESIS = [
    ("violation", "violation", "gvop", {"random": "12.8", "wave": "12.2", "reqsize": "9.75", "vcesize": "10"}),
    ("violation", "violation", "covce", {"reqsize": "1.6"}),
    ("average violation", "average_violation", "gvop", {"random": "7", "wave": "7", "reqsize": "5", "vcesize": "5"}),
    ("average violation", "average_violation", "covce", {"random": "1", "wave": "1", "reqsize": "1"}),
    ("relative profit over `greedy`", "over_greedy", "covce", {"random": "1.07", "peak-10": "2"}),
    ("relative profit over `greedy`", "over_greedy", "covce-load", {"random": "1.24"}),
    ("relative profit over `greedy`", "over_greedy", "gvop", {"random": "1.37", "wave": "1.25", "vcesize": "1.2"}),
    ("relative profit over `covce-load`", "over_covce_load", "covce", {"peak-1000": "over 2"}),
    ("average relative profit over `greedy`", "average_over_greedy", "covce", {"random": "1.9", "wave": "1.8"}),
    ("average relative profit over `greedy`", "average_over_greedy", "gvop", {"random": "2.3", "wave": "2.5"}),
]

Summary = dict[tuple[str, str, str], dict[str, float]]


def read(directory: str) -> Summary:
    summary: Summary = {}
    with open(Path(directory) / "summary.csv", newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            key = (row.pop("topology"), row.pop("workload"), row.pop("algorithm"))
            summary[key] = {column: float(value) for column, value in row.items()}
    for (topology, pattern, _), figures in summary.items():
        figures["average_over_greedy"] = figures["average_relative_profit"] / summary[topology, pattern, "greedy"]["profit"]
        figures["over_covce_load"] = figures["relative_profit"] / summary[topology, pattern, "covce-load"]["relative_profit"]
    return summary


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, ["---"] * len(header), *rows])


def beside_thesis(summary: Summary) -> str:
    return table(
        ["figure", "algorithm", "patterns", "thesis", "VcQueue"],
        [
            [
                label,
                f"`{algorithm}`",
                ", ".join(reported),
                ", ".join(reported.values()),
                ", ".join(f"{summary[FAT_TREE, pattern, algorithm][column]:.2f}" for pattern in reported),
            ]
            for label, column, algorithm, reported in THESIS
        ],
    )


def shares(summary: Summary) -> str:
    topologies = list(dict.fromkeys(key[0] for key in summary))
    algorithms = list(dict.fromkeys(key[2] for key in summary))
    rows = []
    for topology in topologies:
        for pattern in PATTERNS:
            results = [summary[topology, pattern, algorithm] for algorithm in algorithms]
            cells = [f"{100 * result['share_of_bound']:.1f} ± {100 * result['share_of_bound_sd']:.1f}" for result in results]
            rows.append([f"`{topology}`", pattern, f"{results[0]['upper_bound']:,.0f}", *cells])
    return table(["topology", "pattern", "bound", *(f"`{algorithm}`" for algorithm in algorithms)], rows)


def main(directory: str) -> None:
    summary = read(directory)
    page = Path(__file__).with_name("evaluation.md")
    text = page.read_text(encoding="utf-8")
    for name, content in {"shares": shares(summary), "thesis": beside_thesis(summary)}.items():
        text = re.sub(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", content, text, count=1, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
