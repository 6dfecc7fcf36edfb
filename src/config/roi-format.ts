import { isMapping } from '../text/mapping.ts';
import { FULL_ROI, isValidRoi, type Roi } from '../vl53l3cx/settings.ts';
import { number, type Format } from './formats.ts';

export const roiEdge = number(0, 15);

/** An edge that is left out is that of the whole grid. */
export const roi: Format<Roi> = {
  allowed: 'left, top, right and bottom from 0 to 15, with right ≥ left + 3 and top ≥ bottom + 3',
  parse(value) {
    if (!isMapping(value)) return undefined;
    const region = { ...FULL_ROI };
    for (const [edge, given] of Object.entries(value)) {
      if (!Object.hasOwn(region, edge)) return undefined;
      region[edge as keyof Roi] = roiEdge.parse(given) ?? NaN;
    }
    return isValidRoi(region) ? region : undefined;
  },
};
