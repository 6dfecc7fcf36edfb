export type Crossing = 'entered' | 'left';

/** What became of something that a doorway saw, in the words of the walk test. */
export const OUTCOMES = {
  entered: 'Someone entered',
  left: 'Someone left',
  turned_back: 'Not counted: they went back the way they came',
  outer_only: 'Not counted: only the outer sensor saw them',
  inner_only: 'Not counted: only the inner sensor saw them',
  no_direction: 'Not counted: they crossed the beam, and did not walk along it',
  interrupted: 'Not counted: a sensor stopped while they were in the doorway',
} as const;

export type Outcome = keyof typeof OUTCOMES;

export const isCrossing = (outcome: Outcome): outcome is Crossing => outcome === 'entered' || outcome === 'left';
