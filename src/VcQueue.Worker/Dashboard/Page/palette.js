// The colours of the style sheet, for the canvas. A level is 0 for idle, 1 to 100 along a cool ramp, and beyond that along a warm one.

export const FULL = 100;

export function readPalette() {
  const style = getComputedStyle(document.body);
  const read = key => style.getPropertyValue(`--${key}`).trim();
  const palette = Object.fromEntries(['card', 'inset', 'text', 'muted', 'mark', 'idle', 'warn', 'bad'].map(key => [key, read(key)]));
  const [ramp, over] = ['ramp', 'over'].map(key => read(key).split(/\s+/));
  const colours = Array.from({ length: 2 * FULL + 1 }, (_, level) =>
    (level > FULL ? along(over, level / FULL - 1) : level ? along(ramp, level / FULL) : along([palette.idle, palette.idle], 0)));
  const colourOf = level => colours[Math.min(level, 2 * FULL)];
  const inks = colours.map(colour => (isLight(colour) ? '#10161f' : '#f2f6fc'));
  return { ...palette, ramp, over, font: style.fontFamily, colourOf, inkOn: level => inks[Math.min(level, 2 * FULL)] };
}

function isLight(colour) {
  const [red, green, blue] = colour.match(/\d+/g).map(Number);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 130;
}

function along(ramp, share) {
  const place = share * (ramp.length - 1);
  const stop = Math.min(Math.floor(place), ramp.length - 2);
  const channel = at => {
    const [from, to] = [ramp[stop], ramp[stop + 1]].map(hex => parseInt(hex.slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (place - stop));
  };
  return `rgb(${channel(1)} ${channel(3)} ${channel(5)})`;
}
