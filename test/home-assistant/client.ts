import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { defer, scratchFolder } from '../support/cleanup.ts';
import { until } from '../support/wait.ts';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const PYTHON = resolve(process.env.TOF2MQTT_TEST_CACHE || here('../../.cache'), 'home-assistant/venv/bin/python');
/** Home Assistant alone takes 10 s to try a lost broker again. */
const LIMIT_MS = 60_000;

/** A real Home Assistant, run by host.py. It keeps its folder, and `warnings` and `changes`, across restarts. */
export class HomeAssistant {
  states = new Map();
  changes = [];
  warnings = [];
  version;
  #folder = scratchFolder();
  #answers = [];
  #child;
  #closed;

  constructor(configuration) {
    if (!existsSync(PYTHON)) throw new Error('Home Assistant is not installed. Run test/home-assistant/install.sh');
    const text = stringify(configuration, { version: '1.1', aliasDuplicateObjects: false });
    writeFileSync(join(this.#folder, 'configuration.yaml'), text);
    cpSync(here('../../config/blueprints'), join(this.#folder, 'blueprints/automation/tof2mqtt'), { recursive: true });
  }

  async start() {
    this.states.clear();
    this.version = undefined;
    const child = (this.#child = spawn(PYTHON, ['-I', here('host.py'), this.#folder]));
    const closed = (this.#closed = once(child, 'close'));
    defer(() => (child.kill('SIGKILL'), closed));
    createInterface(child.stdout).on('line', (line) => this.#receive(JSON.parse(line)));
    createInterface(child.stderr).on('line', (line) => this.warnings.push(line));
    await this.until(
      () => this.version,
      () => 'Home Assistant to start',
    );
  }

  async stop() {
    this.#child.stdin.end();
    await this.#closed;
  }

  /** Holds it still during `work`, as a busy machine does. */
  async stalledDuring(work) {
    this.#child.kill('SIGSTOP');
    await work().finally(() => this.#child.kill('SIGCONT'));
  }

  #receive({ id, entity_id, state, warning, version, ...answer }) {
    if (id !== undefined) this.#answers[id](answer);
    else if (warning) this.warnings.push(warning);
    else if (version) this.version = version;
    else if (!state) this.states.delete(entity_id);
    else this.changes.push(this.states.set(entity_id, state).get(entity_id));
  }

  /** Calls a method of `Requests` in host.py. */
  async request(method, ...args) {
    const { result, error } = await new Promise<{ result; error }>((answered) => {
      this.#child.stdin.write(`${JSON.stringify({ id: this.#answers.push(answered) - 1, method, args })}\n`);
    });
    if (error) throw new Error(`${method} ${JSON.stringify(args)}: ${error}`);
    return result;
  }

  until(check, what) {
    const checkAlive = () => {
      if (this.#child.exitCode !== null) throw new Error(`Home Assistant has ended:\n${this.warnings.join('\n')}`);
      return check();
    };
    return until(checkAlive, () => [what(), ...this.warnings].join('\n'), LIMIT_MS);
  }

  state(id) {
    return this.states.get(id)?.state;
  }

  /** Waits until each entity has this state, or one that passes this test. */
  async shows(expected) {
    const passes = (state, test) => (typeof test === 'function' ? test(state) : state === test);
    const wrong = () => Object.entries(expected).filter(([id, test]) => !passes(this.state(id), test));
    await this.until(
      () => wrong().length === 0,
      () => wrong().map(([id, test]) => `\n${id} to be ${test}, not ${this.state(id)}`),
    );
  }

  press(id) {
    return this.request('call', 'button.press', { entity_id: id });
  }

  /** Operates a switch, select or number, as the dashboard does. */
  operate(id, value) {
    const [action, data] = {
      switch: [`switch.turn_${value}`, {}],
      select: ['select.select_option', { option: value }],
      number: ['number.set_value', { value }],
    }[id.split('.')[0]];
    return this.request('call', action, { entity_id: id, ...data });
  }

  /** Operates a control, and waits until the value has come back from the bridge. */
  async set(id, value) {
    await this.operate(id, value);
    await this.shows({ [id]: String(value) });
  }
}
