import type { Struct } from '../model/values';
import { asBigInt, asList, asNumber, asObject, asStruct } from '../values';
import { changed, replaceSlots } from './state';
import type { CommandState, VertexBufferBinding } from './types';

function withVertexBuffers(state: CommandState, added: readonly VertexBufferBinding[]): CommandState {
  return changed(state, {
    vertexBuffers: replaceSlots(state.vertexBuffers, added, ({ binding }) => binding),
  });
}

/** A bind that gives no stride leaves the stride as it was. */
function strideAt(state: CommandState, binding: number): bigint | undefined {
  return state.vertexBuffers.find((bound) => bound.binding === binding)?.stride;
}

export function bindVertexBuffers(state: CommandState, parameters: Struct, setBy: number): CommandState {
  const first = asNumber(parameters.firstBinding) ?? 0;
  const added = asList(parameters.pBuffers).map((buffer, index) => ({
    binding: first + index,
    buffer: asObject(buffer),
    offset: asBigInt(asList(parameters.pOffsets)[index]) ?? 0n,
    size: asBigInt(asList(parameters.pSizes)[index]),
    stride: asBigInt(asList(parameters.pStrides)[index]) ?? strideAt(state, first + index),
    setBy,
  }));
  return withVertexBuffers(state, added);
}

export function bindVertexAddresses(state: CommandState, parameters: Struct, setBy: number): CommandState {
  const first = asNumber(parameters.firstBinding) ?? 0;
  const added = asList(parameters.pBindingInfos).map((item, index) => {
    const info = asStruct(item);
    const range = asStruct(info?.addressRange);
    return {
      binding: first + index,
      buffer: undefined,
      address: asBigInt(range?.address),
      offset: 0n,
      size: asBigInt(range?.size),
      stride: asNumber(info?.setStride) ? asBigInt(range?.stride) : strideAt(state, first + index),
      setBy,
    };
  });
  return withVertexBuffers(state, added);
}

export function bindIndexBuffer(state: CommandState, info: Struct, setBy: number): CommandState {
  const range = asStruct(info.addressRange);
  const indexBuffer = {
    buffer: asObject(info.buffer),
    address: asBigInt(range?.address),
    offset: asBigInt(info.offset) ?? 0n,
    size: asBigInt((range ?? info).size),
    indexType: info.indexType,
    setBy,
  };
  return changed(state, { indexBuffer });
}
