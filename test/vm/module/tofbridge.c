// SPDX-License-Identifier: GPL-2.0
/* I2C adapter 1 and a GPIO chip labelled as a Pi 4's, whose wires are /dev/tofbridge. ../wires.ts is their other end.
 * Debian's kernels have no gpio-sim or virtio I2C. It uses GPL-only interfaces, and is loaded only in the test guest.
 * Frames: type u8, a u8, length u16 LE, payload.
 *   out: 'W' address, bytes | 'R' address, length u16 | 'O' pin, level (2: not driven)
 *   in:  'A' errno, bytes read | 'L' pin, level (a level that the model puts on an input)
 */
#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/kfifo.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/uaccess.h>

#define LINES 58
#define LONGEST 1024
static DEFINE_KFIFO(out, u8, 16384);
static DEFINE_SPINLOCK(out_lock);
static DECLARE_WAIT_QUEUE_HEAD(out_wait);
static DECLARE_COMPLETION(answered);
static u8 in[2 * LONGEST], answer[LONGEST], answer_errno, level[LINES], is_out[LINES], unmasked[LINES], trigger[LINES];
static size_t in_used;
static struct platform_device *parent;
static struct gpio_chip chip;

static void send(u8 type, u8 a, const void *data, u16 length)
{
	u8 head[4] = { type, a, length, length >> 8 };
	unsigned long flags;
	spin_lock_irqsave(&out_lock, flags);
	if (kfifo_avail(&out) >= 4 + length) {
		kfifo_in(&out, head, 4);
		kfifo_in(&out, (const u8 *)data, length);
	}
	spin_unlock_irqrestore(&out_lock, flags);
	wake_up_interruptible(&out_wait);
}

static int xfer(struct i2c_adapter *adapter, struct i2c_msg *m, int count)
{
	int i;
	for (i = 0; i < count; i++, m++) {
		if (m->len > LONGEST) return -EINVAL;
		reinit_completion(&answered);
		if (m->flags & I2C_M_RD) send('R', m->addr, &m->len, 2);
		else send('W', m->addr, m->buf, m->len);
		if (!wait_for_completion_timeout(&answered, 30 * HZ)) return -ETIMEDOUT;
		if (answer_errno) return -answer_errno;
		if (m->flags & I2C_M_RD) memcpy(m->buf, answer, m->len);
	}
	return count;
}
static u32 funcs(struct i2c_adapter *a) { return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL; }
static const struct i2c_algorithm algorithm = { .master_xfer = xfer, .functionality = funcs };
static struct i2c_adapter adapter = { .owner = THIS_MODULE, .algo = &algorithm, .nr = 1, .name = "tofbridge" };

static int get(struct gpio_chip *c, unsigned pin) { return level[pin]; }
static void set(struct gpio_chip *c, unsigned pin, int value) { level[pin] = !!value; send('O', pin, &level[pin], 1); }
static int get_direction(struct gpio_chip *c, unsigned pin) { return !is_out[pin]; }
static int to_output(struct gpio_chip *c, unsigned pin, int value) { is_out[pin] = 1; set(c, pin, value); return 0; }
static int to_input(struct gpio_chip *c, unsigned pin) { is_out[pin] = 0; send('O', pin, "\2", 1); return 0; }
static int set_config(struct gpio_chip *c, unsigned pin, unsigned long config) { return 0; }
static void mask(struct irq_data *d) { unmasked[d->hwirq] = 0; gpiochip_disable_irq(&chip, d->hwirq); }
static void unmask(struct irq_data *d) { gpiochip_enable_irq(&chip, d->hwirq); unmasked[d->hwirq] = 1; }
static int set_type(struct irq_data *d, unsigned type) { trigger[d->hwirq] = type; return 0; }
static const struct irq_chip irqs = { .name = "tofbridge", .irq_mask = mask, .irq_unmask = unmask,
	.irq_set_type = set_type, .flags = IRQCHIP_IMMUTABLE, GPIOCHIP_IRQ_RESOURCE_HELPERS };
static struct gpio_chip chip = { .label = "pinctrl-bcm2711", .owner = THIS_MODULE, .base = -1, .ngpio = LINES,
	.get = get, .set = set, .get_direction = get_direction, .direction_input = to_input, .direction_output = to_output,
	.set_config = set_config };

static ssize_t wire_read(struct file *f, char __user *to, size_t n, loff_t *at)
{
	unsigned copied;
	if (wait_event_interruptible(out_wait, !kfifo_is_empty(&out))) return -ERESTARTSYS;
	return kfifo_to_user(&out, to, n, &copied) ?: copied;
}
static ssize_t wire_write(struct file *f, const char __user *from, size_t n, loff_t *at)
{
	n = min(n, sizeof(in) - in_used);
	if (copy_from_user(in + in_used, from, n)) return -EFAULT;
	in_used += n;
	while (in_used >= 4) {
		size_t length = in[2] | in[3] << 8;
		u8 a = in[1];
		if (length > LONGEST) { in_used = 0; return -EINVAL; }
		if (in_used < 4 + length) break;
		if (in[0] == 'A') {
			answer_errno = a;
			memcpy(answer, in + 4, length);
			complete(&answered);
		} else if (a < LINES && !is_out[a] && level[a] != in[4]) {
			level[a] = in[4];
			if (unmasked[a] && trigger[a] & (in[4] ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
				generic_handle_domain_irq_safe(chip.irq.domain, a);
		}
		memmove(in, in + 4 + length, in_used -= 4 + length);
	}
	return n;
}
/* A boot leaves every pin an input. The model answers with their levels. */
static int wire_open(struct inode *node, struct file *f)
{
	unsigned pin;
	if (f->f_mode & FMODE_READ)
		for (pin = 0; pin < LINES; pin++) to_input(&chip, pin);
	return 0;
}
static const struct file_operations wire_ops = { .owner = THIS_MODULE, .open = wire_open,
	.read = wire_read, .write = wire_write };
static struct miscdevice wire = { .minor = MISC_DYNAMIC_MINOR, .name = "tofbridge", .fops = &wire_ops };

static int __init start(void)
{
	parent = platform_device_register_simple("tofbridge", -1, NULL, 0);
	if (IS_ERR(parent)) return PTR_ERR(parent);
	chip.parent = adapter.dev.parent = &parent->dev;
	gpio_irq_chip_set_chip(&chip.irq, &irqs);
	chip.irq.handler = handle_simple_irq;
	return gpiochip_add_data(&chip, NULL) ?: i2c_add_numbered_adapter(&adapter) ?: misc_register(&wire);
}
module_init(start);
MODULE_DESCRIPTION("I2C adapter and GPIO chip served by a model");
MODULE_LICENSE("GPL");
