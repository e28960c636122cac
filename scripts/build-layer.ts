// Builds the layer and its programs, or brings them up to date.
import { buildLayer } from '../packages/layer-native/src/index';

const layer = await buildLayer();
if (layer.isErr()) {
  console.error(layer.error.message);
  process.exitCode = 1;
}
