// Scores what presence said in each frame of a film against what was there.

const LIMIT_S = { found: 1, foundAtStart: 90, clear: 5, clearDisturbed: 60 };
const BRIEFEST_VISIT_S = 0.25;
const NEAR_BREATHS = 2;
const FAULTS = ['missed', 'dropped', 'stuck', 'false'];

/** Splits frames into runs with nobody in view, and runs with somebody at least at its edge. */
function spells(frames) {
  const runs = [];
  for (const frame of frames) {
    const empty = frame.present === false;
    if (runs.at(-1)?.empty !== empty) runs.push({ empty, frames: [] });
    runs.at(-1).frames.push(frame);
  }
  return runs;
}

/**
 * One story's result. `answers` has `presence`, `presence_distance_mm` and `breaths_per_min` for each frame of the
 * truth, as `replay --presence` prints them. Each of the `faults` has its `kind`, and the second `at` which it began.
 */
export function judge({ frames, disturbed, occupied, breathsAMinute }, answers) {
  if (answers.length !== frames.length) throw new Error(`${answers.length} answers for ${frames.length} frames`);
  const joined = frames.map(({ s, present, mm }, i) => {
    const { presence: on, presence_distance_mm: toldMm, breaths_per_min: rate } = answers[i];
    return { s, present, mm, on, toldMm, rate };
  });
  const result = { faults: [], visits: 0, onS: [], clearS: [], errorsMm: [], wrongFrames: 0, frames: frames.length };
  const fault = (kind, wrong) => {
    if (wrong.length) result.faults.push({ kind, at: Math.round(wrong[0].s) });
    result.wrongFrames += wrong.length;
  };

  function judgeEmpty(run, first) {
    const [fromS, limit] = [run[0].s, first ? 0 : disturbed ? LIMIT_S.clearDisturbed : LIMIT_S.clear];
    const off = run.find(({ on }) => !on);
    const late = run.filter(({ s, on }) => on && s >= fromS + limit);
    if (!first && run.at(-1).s - fromS > limit) result.clearS.push((off ?? run.at(-1)).s - fromS);
    fault(!first && (!off || off.s > fromS + limit) ? 'stuck' : 'false', late);
  }

  function judgeVisit(run, first) {
    const seen = run.filter(({ present }) => present);
    if (!seen.length || seen.at(-1).s - seen[0].s < BRIEFEST_VISIT_S) return;
    result.visits++;
    const [fromS, atStart] = [seen[0].s, occupied && first];
    const dueS = fromS + (atStart ? LIMIT_S.foundAtStart : LIMIT_S.found);
    const found = joined.find(({ s, on }) => on && s >= fromS && s <= dueS);
    const off = seen.filter(({ s, on }) => !on && (!found || s > found.s));
    fault(found ? 'dropped' : 'missed', off);
    if (!found) return;
    if (!atStart) result.onS.push(found.s - fromS);
    for (const { mm, toldMm } of seen)
      if (mm && typeof toldMm === 'number') result.errorsMm.push(Math.abs(toldMm - mm));
  }

  spells(joined).forEach(({ empty, frames: run }, index) => (empty ? judgeEmpty : judgeVisit)(run, index === 0));
  if (breathsAMinute) {
    const seen = joined.filter(({ present }) => present);
    const told = seen.filter(({ rate }) => typeof rate === 'number');
    const near = told.filter(({ rate }) => Math.abs(rate - breathsAMinute) <= NEAR_BREATHS);
    result.breath = { frames: seen.length, told: told.length, near: near.length };
  }
  return result;
}

const quantile = (values, share) => Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const round = (value, digits = 0) => (Number.isFinite(value) ? Number(value.toFixed(digits)) : null);

/** The figures of several stories' results together. */
export function summary(results) {
  const all = (key) => results.flatMap((result) => result[key] ?? []);
  const breath = (key) => sum(all('breath').map((counts) => counts[key]));
  return {
    stories: results.length,
    right: results.filter(({ faults }) => !faults.length).length,
    visits: sum(all('visits')),
    ...Object.fromEntries(FAULTS.map((kind) => [kind, all('faults').filter((fault) => fault.kind === kind).length])),
    wrongPct: round((100 * sum(all('wrongFrames'))) / sum(all('frames')), 2),
    onMs90: round(1000 * quantile(all('onS'), 0.9)),
    clearS50: round(quantile(all('clearS'), 0.5), 1),
    errorMm90: round(quantile(all('errorsMm'), 0.9)),
    breathToldPct: round((100 * breath('told')) / breath('frames')),
    breathNearPct: round((100 * breath('near')) / breath('told')),
  };
}
