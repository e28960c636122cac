/** Text from bytes in UTF-8, UTF-16, UTF-32 or a legacy code page. Half a character at the end is dropped. */
export function decode(bytes: Uint8Array, warnings: string[]): string {
  // A dump begins with ASCII, so without a byte-order mark the zeros give the encoding away.
  const [a, b, c, d] = bytes;
  const littleEndian = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  if (littleEndian && c === 0 && d === 0) return decodeUtf32(bytes, true);
  if (a === 0 && b === 0 && d !== 0) return decodeUtf32(bytes, false);
  if (littleEndian) return decodeAs('utf-16le', bytes);
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0)) return decodeAs('utf-16be', bytes);

  const whole = bytes.subarray(0, wholeUtf8Length(bytes));
  const text = new TextDecoder().decode(whole);
  const firstBad = text.indexOf('\ufffd');
  if (firstBad < 0 || isValid('utf-8', whole)) return text;
  const where = `Line ${lineAt(text, firstBad)} is not UTF-8`;
  const sample = text.slice(Math.max(0, firstBad - 100_000), firstBad + 100_000);
  if (count(sample, /[\u0080-\ufffc]/g) > count(sample, /\ufffd/g)) {
    warnings.push(`${where}; its bad bytes are shown as \ufffd.`);
    return text;
  }
  const codePage = guessCodePage(bytes);
  warnings.push(`${where}, so the file was read as ${codePage}; if names look wrong, convert it to UTF-8.`);
  return decodeAs(codePage, bytes);
}

/** From 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** As a stream, which holds back a last half character. */
function decodeAs(encoding: string, bytes: Uint8Array, fatal = false): string {
  return new TextDecoder(encoding, { fatal }).decode(bytes, { stream: true });
}

function isValid(encoding: string, bytes: Uint8Array): boolean {
  try {
    decodeAs(encoding, bytes, true);
    return true;
  } catch {
    return false;
  }
}

function wholeUtf8Length(bytes: Uint8Array): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    const needed = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2;
    if (byte >= 0xc0) return needed > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** By the runs of high bytes: kana, whole words of Cyrillic, pairs for Korean and Chinese, else Western. */
function guessCodePage(bytes: Uint8Array): string {
  const first = bytes.findIndex((byte) => byte >= 0x80);
  const sample = bytes.subarray(first, first + 100_000);
  const reads = (codePage: string, pattern: RegExp): boolean =>
    isValid(codePage, sample) && pattern.test(decodeAs(codePage, sample));
  if (reads('shift_jis', /[\u3041-\u30ff]{2}/)) return 'shift_jis';
  const runs = decodeAs('windows-1251', sample).match(/[\u0080-\uffff]+/g) ?? [];
  const words = runs.filter((run) => run.length > 2);
  if (words.length === 0) return 'windows-1252';
  if (words.every((word) => /^[А-яЁё«»–—№…]+$/.test(word))) return 'windows-1251';
  if (runs.some((run) => run.length % 2 === 1)) return 'windows-1252';
  return reads('euc-kr', /^\P{Script=Han}*$/u) ? 'euc-kr' : 'gbk';
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const pieces: string[] = [];
  const codePoints: number[] = [];
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const codePoint = view.getUint32(at, littleEndian);
    codePoints.push(codePoint <= 0x10ffff ? codePoint : 0xfffd);
    if (codePoints.length === 4096) pieces.push(String.fromCodePoint(...codePoints.splice(0)));
  }
  return pieces.join('') + String.fromCodePoint(...codePoints);
}
