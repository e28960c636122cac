// Flags a suspect dispatch that is far larger than those which finished with the same pipeline.
const FACTOR = 100;

/** @param {import('@cdl/core').ReplayedCommand} dispatch */
function workgroups({ command }) {
  const { groupCountX, groupCountY, groupCountZ } = command.parameters;
  return Number(groupCountX) * Number(groupCountY) * Number(groupCountZ);
}

/** @type {import('@cdl/analyze').Analyzer} */
export default {
  name: 'huge-dispatch',
  *analyze({ suspects: [suspect] }) {
    if (suspect?.command.name !== 'vkCmdDispatch' || !suspect.pipeline) return;

    let largest = 0;
    for (const other of suspect.replayed.owner.commands) {
      if (other.name !== 'vkCmdDispatch' || other.status !== 'complete') continue;
      const bound = other.pipeline.kind === 'bound' ? other.pipeline.pipeline : undefined;
      if (bound?.handle === suspect.pipeline.handle) largest = Math.max(largest, workgroups(other));
    }

    const size = workgroups(suspect.replayed);
    if (largest === 0 || size < largest * FACTOR) return;
    const pipeline = suspect.pipeline.name ? `pipeline "${suspect.pipeline.name}"` : 'its pipeline';
    yield {
      severity: 'warning',
      message: `This dispatch has ${size} workgroups; the largest that finished with ${pipeline} had ${largest}.`,
      suspect,
    };
  },
};
