import type { BindPoint, Shader, VulkanObject } from '../model/objects';
import type { Struct, Value } from '../model/values';

/** Every piece of state says which command of its command buffer set it. */
interface Origin {
  /** A command's id; undefined where a dump states the result and omits the command, or it was inherited. */
  readonly setBy: number | undefined;
}

/** What a draw, dispatch or trace would run. */
export type PipelineLookup =
  | ({
      readonly kind: 'bound';
      /** Undefined when shader objects are bound in its place. */
      readonly pipeline: VulkanObject | undefined;
      /** By stage. A stage bound to `VK_NULL_HANDLE` is absent. */
      readonly shaderObjects: ReadonlyMap<string, VulkanObject>;
      /** Of the pipeline or the shader objects, where known. */
      readonly shaders: readonly Shader[];
    } & Origin)
  /** Every command that could have bound one was seen, and none is bound. */
  | { readonly kind: 'none' }
  /** The commands that would tell are missing. */
  | { readonly kind: 'unknown' };

export type BoundSet = Origin & {
  readonly index: number;
  /** The pipeline layout that it was bound with. */
  readonly layout: VulkanObject | undefined;
} & (
    | { readonly kind: 'set'; readonly set: VulkanObject; readonly dynamicOffsets: readonly number[] }
    /** Each `VkWriteDescriptorSet` that no later push has overwritten, oldest first. */
    | { readonly kind: 'push'; readonly writes: readonly Struct[] }
    /** An offset into one of `CommandState.descriptorBuffers`. */
    | { readonly kind: 'buffer'; readonly bufferIndex: number; readonly offset: bigint }
    | { readonly kind: 'embedded-samplers' }
    /** Made undefined by `setBy`, which bound another set with an incompatible layout. */
    | { readonly kind: 'disturbed' }
  );

export interface BindPointState {
  readonly pipeline: PipelineLookup;
  /** In order of `index`. */
  readonly descriptorSets: readonly BoundSet[];
}

/** Bytes that no later push has overwritten. */
export interface PushConstantRange extends Origin {
  /** As `Shader.stage` names them. */
  readonly stages: readonly string[];
  readonly offset: number;
  readonly bytes: Uint8Array;
  readonly layout: VulkanObject | undefined;
}

/** A buffer, or for the commands that take one, a device address. */
interface BufferBinding extends Origin {
  readonly buffer: VulkanObject | undefined;
  readonly address?: bigint | undefined;
  readonly offset: bigint;
  readonly size?: bigint | undefined;
}

export interface VertexBufferBinding extends BufferBinding {
  readonly binding: number;
  readonly stride?: bigint | undefined;
}

export interface IndexBufferBinding extends BufferBinding {
  readonly indexType: Value | undefined;
}

export interface DynamicValue extends Origin {
  /** The parameters that set it. Arrays set in parts are merged; stencil state has `front` and `back`. */
  readonly value: Struct;
}

/** What is bound and set when a command starts. Immutable, and shared between commands. */
export interface CommandState {
  /** Whether what is absent here is known to be unset. False after commands that the source omits. */
  readonly complete: boolean;
  readonly bindPoints: ReadonlyMap<BindPoint, BindPointState>;
  /** In order of `offset`. */
  readonly pushConstants: readonly PushConstantRange[];
  /** In order of `binding`. */
  readonly vertexBuffers: readonly VertexBufferBinding[];
  readonly indexBuffer: IndexBufferBinding | undefined;
  /** Each `VkDescriptorBufferBindingInfoEXT`. */
  readonly descriptorBuffers: readonly Value[];
  /** By the name of the `VkDynamicState`, without prefix or vendor suffix: `VIEWPORT`, `CULL_MODE`. */
  readonly dynamic: ReadonlyMap<string, DynamicValue>;
  /** Any other state, such as descriptor heaps or conditional rendering, by its command's `baseName`. */
  readonly other: ReadonlyMap<string, DynamicValue>;
}
