import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

const ENTITY_ID = /(?<!action: |tof2mqtt\/)\b(?:binary_sensor|sensor|event|button|number|select|switch|light)\.\w+/g;

function recipeOf(section) {
  const texts = [...section.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => text);
  // Home Assistant reads YAML 1.1, in which a bare `on` is true.
  const blocks = texts.map((text) => parse(text, { version: '1.1' }));
  return {
    title: section.slice(0, section.indexOf('\n')),
    config: blocks.find((block) => block.sensors),
    automations: blocks.filter(Array.isArray).flat(),
    card: blocks.find((block) => block.type),
    entityIds: [...new Set(texts.join('').match(ENTITY_ID))],
  };
}

export const RECIPES = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8')
  .split(/^## /m)
  .slice(1)
  .map(recipeOf);

const lightOf = (id) => ({
  name: id.slice('light.'.length),
  command_topic: `lights/${id}`,
  rgb_command_topic: `lights/${id}/rgb`,
});

/** A test cannot sit for 50 minutes. */
const HURRIED = { wait_s: 0, sitting: { seconds: 3 }, pause: { seconds: 1 }, lasting: { seconds: 1 } };

function hurried({ use_blueprint: blueprint, ...automation }) {
  if (!blueprint) return automation;
  const input = Object.fromEntries(Object.entries(blueprint.input).map(([key, value]) => [key, HURRIED[key] ?? value]));
  return { ...automation, use_blueprint: { ...blueprint, input } };
}

/** The configuration.yaml of someone who follows every recipe, and owns the lights that they name. */
export const RECIPE_CONFIGURATION = {
  mqtt: { light: RECIPES.flatMap(({ entityIds }) => entityIds.filter((id) => id.startsWith('light.'))).map(lightOf) },
  automation: RECIPES.flatMap(({ automations }) => automations).map(hurried),
};
