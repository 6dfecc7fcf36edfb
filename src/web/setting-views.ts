import { roiEdge } from '../config/roi-format.ts';
import { stillObjectsOf, type SensorConfig } from '../config/sensor-schema.ts';
import { settingsOf, valueOf } from '../config/settings.ts';
import type { SettingView } from './views.ts';

/** Each live setting with its value, from the same description that gives its control in Home Assistant. */
export function settingViews(config: SensorConfig): SettingView[] {
  const inForce = { ...config, still_objects: stillObjectsOf(config) };
  return settingsOf(config).map((setting) => {
    const { path, key, field, zone } = setting;
    return {
      path,
      label: field.label ?? key,
      doc: field.doc.replace(/`([^`]*)`/g, '“$1”'),
      advanced: field.advanced ?? false,
      zone: zone === undefined ? null : config.zones[zone].name,
      // Only the region has no control of its own.
      control: (field.format.control ?? roiEdge.control) as SettingView['control'],
      value: valueOf(inForce, setting) as SettingView['value'],
    };
  });
}
