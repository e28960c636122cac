const integerPattern = /^[-+]?(\d{1,40}|0[xX][\da-fA-F]{1,32})$/;
const floatPattern = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

export const maxUint64 = 2n ** 64n - 1n;

/** A number where one holds it exactly, else a bigint. */
export function parseInteger(text: string): number | bigint | undefined {
  return parseShortInteger(text) ?? parseLongInteger(text);
}

/** Nearly every number of a dump, at several times the speed of `Number`. */
function parseShortInteger(text: string): number | undefined {
  if (text.length === 0 || text.length > 12) return undefined;
  const isHex = text.length > 2 && text.charCodeAt(0) === 48 && text.charCodeAt(1) === 120;
  const base = isHex ? 16 : 10;
  let value = 0;
  for (let at = isHex ? 2 : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const digit = code >= 48 && code <= 57 ? code - 48 : code >= 65 ? code - 55 : base;
    if (digit >= base) return undefined;
    value = value * base + digit;
  }
  return value;
}

function parseLongInteger(text: string): number | bigint | undefined {
  if (!integerPattern.test(text)) return undefined;
  const number = Number(text);
  if (Number.isSafeInteger(number)) return number;
  const magnitude = BigInt(text.replace(/^[-+]/, ''));
  const value = text.startsWith('-') ? -magnitude : magnitude;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function parseNumber(text: string): number | bigint | undefined {
  const integer = parseInteger(text);
  if (integer !== undefined || text.length > 64) return integer;
  if (floatPattern.test(text)) return Number(text);
  if (/^[-+]?\.?nan$/i.test(text)) return Number.NaN;
  if (/^[-+]?\.?inf$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}

/** Under YAML 1.1 as well as 1.2. */
export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}
