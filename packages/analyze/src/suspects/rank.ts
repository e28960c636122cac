import { isSame } from '../identity';
import type { AddressDiagnosis } from '../types/addresses';
import type { Suspect } from '../types/suspects';
import { createUseFinder } from '../uses';

/**
 * After a fault or a crash, moves to the front the suspects that work with the resource at a fault address,
 * then those that need a destroyed object. A barrier that names the resource does not access it.
 */
export function rankByEvidence(
  suspects: readonly Suspect[],
  addresses: readonly AddressDiagnosis[],
): readonly Suspect[] {
  if (suspects.length < 2) return suspects;
  const faulted = addresses.flatMap(({ range }) => range?.object ?? []);
  const usesFaulted = createUseFinder((object) => faulted.some((each) => isSame(each, object)));
  const usesDestroyed = createUseFinder((object) => object.destroyed !== undefined);
  const tierOf = (suspect: Suspect): number => {
    if (suspect.reason === 'unset-event') return 0;
    if (suspect.reason === 'waiting') return 3;
    // Finished work may have used the object while it was still sound.
    const outranked = suspect.reason === 'marked-complete' && suspect.region.precision !== 'after-end';
    if (outranked) return 3;
    if (faulted.length > 0 && usesFaulted(suspect).some(({ certainty }) => certainty !== 'unused')) return 1;
    return usesDestroyed(suspect).some(({ certainty }) => certainty === 'certain') ? 2 : 3;
  };
  const tiers: Suspect[][] = [[], [], [], []];
  for (const suspect of suspects) tiers[tierOf(suspect)]?.push(suspect);
  return tiers.flat();
}
