import { library } from '../../tsup.base';

const node = { ...library, platform: 'node', shims: true, clean: false };

export default [node, { ...node, entry: { generate: 'generator/main.ts' }, format: 'esm', dts: false }];
