/** The bar at the top, with a Stop that nothing disables and that says whether it got through. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { StationView } from '../../lab/types.js';
import type { LaboratoryView } from '../views.js';
import { ACTED, post, rigPath } from './api.js';
import type { View } from './parts.js';

const PATIENCE_MS = 4000;
const SHOWN_MS = 4000;
const BY_HAND = 'If it is moving, stop it at the rig.';

interface Outcome {
  sent: boolean;
  text: string;
}

async function stop(rig?: string): Promise<Outcome> {
  try {
    const rigs = rig
      ? [await post<StationView>(`${rigPath(rig)}/stop`, {}, PATIENCE_MS)]
      : (await post<LaboratoryView>('stop', {}, PATIENCE_MS)).rigs;
    const silent = rigs.filter(({ online }) => !online).map((view) => view.rig);
    if (silent.length > 0) return { sent: false, text: `Stop cannot reach ${silent.join(', ')}. ${BY_HAND}` };
    return { sent: true, text: `Stop was sent to ${rig ?? 'every rig'}.` };
  } catch {
    return { sent: false, text: `Stop did not get through. ${BY_HAND}` };
  }
}

/** Without a `rig` it stops them all. It stands first in the page, so that one Tab reaches it. */
export function Stop({
  rig,
  several,
  children,
}: {
  rig?: string;
  several: boolean;
  children: ComponentChildren;
}): View {
  const [outcome, setOutcome] = useState<Outcome>();
  useEffect(() => {
    dispatchEvent(new Event(ACTED));
    const timer = outcome?.sent ? setTimeout(() => setOutcome(undefined), SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [outcome]);
  return (
    <>
      <div class="bar">
        <button class="stop" accessKey="s" onClick={() => void stop(rig).then(setOutcome)}>
          {several ? `Stop ${rig ?? 'all rigs'}` : 'Stop'}
        </button>
        {children}
      </div>
      {outcome && (
        <div class={outcome.sent ? 'toast' : 'banner'} role="alert">
          {outcome.text} {!outcome.sent && <button onClick={() => setOutcome(undefined)}>Dismiss</button>}
        </div>
      )}
    </>
  );
}
