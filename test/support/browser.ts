import { setTimeout as delay } from 'node:timers/promises';
import { until } from './wait.ts';

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: 'dark' };

export const shows = (locator, pattern) => {
  let text;
  return until(
    async () => pattern.test((text = await locator.innerText())),
    () => `${pattern} in "${text}"`,
  );
};

export async function centreOf(locator) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** The share of a plot's pixels that have one of the style sheet's colours. */
export const shareOf = (plot, colour) =>
  plot.locator('canvas').evaluate((canvas, colour) => {
    const hex = getComputedStyle(canvas).getPropertyValue(`--${colour}`);
    const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) count += wanted.every((value, index) => data[at + index] === value);
    return count / (data.length / 4);
  }, colour);

/** Adds to `troubles` each error of the page, and each request that leaves its address. */
export async function openPage(browser, address, troubles, options) {
  const opened = await browser.newPage(options);
  opened.on('pageerror', (error) => troubles.push(error.message));
  opened.on('dialog', () => troubles.push('a name ran as a script'));
  // The tests cause refusals and outages, which the browser reports too.
  opened.on('console', (message) => {
    if (message.type() === 'error' && !/status of 4(01|22)|net::ERR_/.test(message.text()))
      troubles.push(message.text());
  });
  opened.on('request', (request) => request.url().startsWith(address) || troubles.push(request.url()));
  await opened.goto(address);
  return opened;
}

export async function swipe(page, from, to) {
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => screen.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', from);
  for (const share of [0.5, 1]) {
    await touch('touchMove', { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) });
  }
  // A finger that lifts at speed flings the page, and Chromium takes the next tap for stopping that.
  await delay(300);
  await touch('touchEnd');
}

/** Opens the card of a sensor, a doorway or a room, and gives it. */
export async function openCard(page, name, kind = 'sensor') {
  const card = page.locator(`.${kind}s`).getByRole('region', { name, exact: true });
  if (!(await card.evaluate(({ open }) => open))) await card.locator('summary').click();
  return card;
}

/** Fills in the open dialog's fields, by their labels. True ticks a box or picks a radio button. */
export async function fillIn(page, values) {
  for (const [label, value] of Object.entries(values)) {
    const dialog = page.getByRole('dialog');
    const input = dialog
      .getByLabel(label, { exact: true })
      .or(dialog.getByRole('radio', { name: new RegExp(`^${label}`) }));
    if (typeof value === 'boolean') await input.setChecked(value);
    else if (await input.evaluate(({ tagName }) => tagName === 'SELECT')) await input.selectOption({ label: value });
    else await input.fill(`${value}`);
  }
}

/** Fills in the open dialog, submits it, and waits for the daemon to agree. */
export async function submit(page, values = {}) {
  await fillIn(page, values);
  await page.locator('dialog .primary').click();
  await until(
    async () => !(await page.getByRole('dialog').isVisible()),
    () => `the dialog with ${JSON.stringify(values)} to close`,
  );
}

/** Whether all of an element is on the screen, with nothing over its middle. */
export const isInSight = (locator) =>
  locator.evaluate((element) => {
    const { top, bottom, left, right } = element.getBoundingClientRect();
    const over = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
    const uncovered = element.contains(over) || getComputedStyle(element).pointerEvents === 'none';
    return bottom > top && top >= 0 && bottom <= innerHeight && uncovered;
  });

/** Saves a picture of the page, if SCREENSHOTS names a folder. */
export async function screenshot(page, name, options = {}) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, ...options });
}
