/** What the `probe` program prints on standard output, as one JSON document. */
export interface ProbeReport {
  /** Null when no Vulkan loader could be opened. */
  readonly loaderVersion: string | null;
  /** Why there is no loader, instance or device list; null when all went well. */
  readonly error: string | null;
  /** The layers that the loader can find. */
  readonly layers: readonly { readonly name: string; readonly description: string }[];
  readonly devices: readonly ProbedDevice[];
}

export interface ProbedDevice {
  readonly name: string;
  readonly type: 'discrete' | 'integrated' | 'virtual' | 'cpu' | 'other';
  readonly apiVersion: string;
  readonly vendorId: number;
  readonly deviceId: number;
  /** Empty where the driver does not say. */
  readonly driverName: string;
  readonly driverInfo: string;
  /** Every device extension. */
  readonly extensions: readonly string[];
  /** Why a logical device could not be created; null when it was. */
  readonly error: string | null;
  /** Whether cdl's layer is in this device's chain, going by the tools that it lists. */
  readonly layerLoaded: boolean;
}
