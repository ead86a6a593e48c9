// The colours of the style sheet, for the canvas. A level is 0 for idle, 1 to 100 along the ramp, and more for an overload.

export const FULL = 100;

export function readPalette() {
  const style = getComputedStyle(document.body);
  const read = key => style.getPropertyValue(`--${key}`).trim();
  const palette = Object.fromEntries(['card', 'inset', 'text', 'muted', 'accent', 'idle', 'over'].map(key => [key, read(key)]));
  const ramp = read('ramp').split(/\s+/);
  const levels = Array.from({ length: FULL + 1 }, (_, level) => (level ? along(ramp, level / FULL) : palette.idle));
  return { ...palette, ramp, font: style.fontFamily, colourOf: level => levels[level] ?? palette.over };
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
