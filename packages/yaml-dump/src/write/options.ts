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

export type Filters = Required<Pick<WriteOptions, 'commands' | 'commandBuffers' | 'queueSubmits'>>;

export function resolveFilters(options: WriteOptions, settings: Readonly<Record<string, string>>): Filters {
  const filter = (value: string | undefined): Filters['commands'] =>
    value === 'pending' || value === 'all' ? value : 'running';
  return {
    commands: options.commands ?? filter(settings.dump_commands),
    commandBuffers: options.commandBuffers ?? filter(settings.dump_command_buffers),
    queueSubmits: options.queueSubmits ?? (settings.dump_queue_submits === 'pending' ? 'pending' : 'running'),
  };
}
