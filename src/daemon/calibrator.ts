export * from '../calibration/calibrator.ts';
