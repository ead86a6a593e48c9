// Numbers as people read them.

const plain = new Intl.NumberFormat('en', { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });

export function number(value) {
  if (value >= 1e15 || (value > 0 && value < 1e-4)) return value.toExponential(1).replace('.0', '');
  return (value < 0.1 ? small : plain).format(value);
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** To three digits, which is all that a price or a large amount is worth reading to. */
export const short = value => (value >= 1e15 || value < 0.1 ? number(value) : compact.format(value));

export const percent = ratio => `${Math.round(100 * ratio)}%`;

export const count = (amount, one, many = `${one}s`) => `${number(amount)} ${amount === 1 ? one : many}`;

export const clock = seconds => new Date(1000 * seconds).toLocaleTimeString('en-GB');

export const duration = seconds =>
  seconds < 120 ? `${seconds} s` : seconds < 7200 ? `${seconds / 60} min` : `${seconds / 3600} h`;
