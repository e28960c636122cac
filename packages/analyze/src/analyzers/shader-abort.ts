import type { Analyzer, Investigation, Observation } from '../toolkit';

const MAX_MESSAGES = 16;
const MAX_BYTES = 64;

/*
 * Vulkan leaves a payload's layout to the shading language. GLSL and Slang write a null-terminated format
 * string, then its arguments in scalar layout.
 */

function leadingText(payload: Uint8Array): string | undefined {
  const end = payload.indexOf(0);
  const text = new TextDecoder().decode(end < 0 ? payload : payload.subarray(0, end));
  // Any shorter, and it is as likely to be a number.
  return text.length >= 4 && !/[^\P{Cc}\t\n\r]|\uFFFD/u.test(text) ? text : undefined;
}

function inHex(bytes: Uint8Array): string {
  const shown = Array.from(bytes.subarray(0, MAX_BYTES), (byte) => byte.toString(16).padStart(2, '0'));
  return shown.join(' ') + (bytes.length > MAX_BYTES ? ` … (${bytes.length} bytes)` : '');
}

/** Fills in 32-bit arguments; undefined unless the format accounts for exactly the bytes that follow it. */
function formatted(format: string, data: Uint8Array): string | undefined {
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const conversions = /%%|%\d{0,2}(?:\.\d{1,2})?([diuxXfFeEgG])/g;
  const count = [...format.matchAll(conversions)].filter(([, type]) => type).length;
  if (count * 4 !== data.length) return undefined;
  let at = -4;
  return format.replace(conversions, (_, type: string | undefined) => {
    if (!type) return '%';
    at += 4;
    if ('di'.includes(type)) return String(view.getInt32(at, true));
    if ('uxX'.includes(type)) return view.getUint32(at, true).toString(type === 'u' ? 10 : 16);
    return String(Number(view.getFloat32(at, true).toPrecision(7)));
  });
}

function describePayload(payload: Uint8Array): string {
  const text = leadingText(payload);
  if (text === undefined) return payload.length > 0 ? `data ${inHex(payload)}` : 'no message';
  const terminated = new TextEncoder().encode(text).length + 1;
  const whole = formatted(text, payload.subarray(Math.ceil(terminated / 4) * 4));
  if (whole !== undefined) return `"${whole}"`;
  const rest = payload.subarray(terminated);
  return rest.some(Boolean) ? `"${text}" and data ${inHex(rest)}` : `"${text}"`;
}

/** Shows the messages of `OpAbortKHR`, which many invocations tend to repeat. */
export const shaderAbort: Analyzer = {
  name: 'shader-abort',
  *analyze({ device }: Investigation): Generator<Observation> {
    const counts = new Map<string, number>();
    for (const payload of device?.fault?.abortMessages ?? []) {
      const text = describePayload(payload);
      counts.set(text, (counts.get(text) ?? 0) + 1);
    }
    for (const [text, count] of [...counts].slice(0, MAX_MESSAGES)) {
      yield {
        severity: 'error',
        message: `A shader aborted with ${text}${count > 1 ? ` (${count} times)` : ''}.`,
      };
    }
    if (counts.size > MAX_MESSAGES) {
      yield { severity: 'info', message: `There are ${counts.size - MAX_MESSAGES} more abort messages.` };
    }
  },
};
