/** Each filter defaults to the layer setting of that meaning in the crash, and else to `running`. */
export interface WriteOptions {
  /** `dump_commands`. */
  readonly commands?: 'running' | 'pending' | 'all';
  /** `dump_command_buffers`. */
  readonly commandBuffers?: 'running' | 'pending' | 'all';
  /** `dump_queue_submits`. */
  readonly queueSubmits?: 'running' | 'pending';
  /** The name under which the caller saves the fault's vendor binary. Default: `vendor_binary.dat`. */
  readonly vendorBinaryFile?: string;
}
