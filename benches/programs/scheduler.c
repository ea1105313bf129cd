/* The core of a small real-time kernel: priority queues of tasks, a timer wheel and mailboxes,
 * running sensors that send framed packets to a receiver over a noisy serial line. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

enum { PRIORITIES = 8, WHEEL = 32, CAPACITY = 64, SENSORS = 12, FLAG = 0x7e, ESCAPE = 0x7d };
enum task_state { READY, SLEEPING, WAITING };

struct link {
    struct link *next, *previous;
};

struct task {
    struct link link;
    void (*step)(struct task *);
    uint32_t wake_time, steps;
    unsigned priority : 3, state : 2, id : 6;
};

struct mailbox {
    struct link waiters;
    uint8_t bytes[CAPACITY];
    uint16_t written, read;
};

static struct {
    struct link ready[PRIORITIES], timers[WHEEL];
    uint8_t ready_mask;
    uint32_t now, switches;
} kernel;

static volatile uint32_t line_status;

static void list_clear(struct link *list) { list->next = list->previous = list; }
static bool list_is_empty(const struct link *list) { return list->next == list; }

static void list_remove(struct link *item) {
    item->previous->next = item->next;
    item->next->previous = item->previous;
}

static void list_append(struct link *list, struct link *item) {
    item->next = list;
    item->previous = list->previous;
    list->previous = item->previous->next = item;
}

static void make_ready(struct task *task) {
    task->state = READY;
    list_append(&kernel.ready[task->priority], &task->link);
    kernel.ready_mask |= 1 << task->priority;
}

static void sleep_for(struct task *task, uint32_t ticks) {
    task->state = SLEEPING;
    task->wake_time = kernel.now + ticks;
    list_append(&kernel.timers[task->wake_time % WHEEL], &task->link);
}

static void tick(void) {
    struct link *slot = &kernel.timers[++kernel.now % WHEEL];
    for (struct link *item = slot->next, *next; item != slot; item = next) {
        struct task *task = CONTAINER_OF(item, struct task, link);
        next = item->next;
        if (task->wake_time != kernel.now) continue;
        list_remove(item);
        make_ready(task);
    }
    while (kernel.ready_mask) {
        int priority = PRIORITIES - 1;
        while (!(kernel.ready_mask >> priority & 1)) priority--;
        struct task *task = CONTAINER_OF(kernel.ready[priority].next, struct task, link);
        list_remove(&task->link);
        if (list_is_empty(&kernel.ready[priority])) kernel.ready_mask &= ~(1 << priority);
        kernel.switches++, task->steps++;
        task->step(task);
        if (task->state == READY) make_ready(task);
    }
}

static void post(struct mailbox *box, uint8_t byte) {
    if ((uint16_t)(box->written - box->read) == CAPACITY) {
        line_status |= 1;
        return;
    }
    box->bytes[box->written++ % CAPACITY] = byte;
    if (list_is_empty(&box->waiters)) return;
    struct link *waiter = box->waiters.next;
    list_remove(waiter);
    make_ready(CONTAINER_OF(waiter, struct task, link));
}

static bool receive(struct mailbox *box, struct task *task, uint8_t *byte) {
    if (box->read == box->written) {
        task->state = WAITING;
        list_append(&box->waiters, &task->link);
        return false;
    }
    *byte = box->bytes[box->read++ % CAPACITY];
    return true;
}

static struct mailbox line;
static uint16_t lfsr = 0xace1;

static uint16_t noise(void) { return lfsr = lfsr >> 1 ^ (-(lfsr & 1) & 0xb400); }

struct sensor {
    struct task task;
    int16_t reading;
};

static void send_escaped(uint8_t byte) {
    if (noise() % 509 == 0) byte ^= 4;
    if (byte == FLAG || byte == ESCAPE) post(&line, ESCAPE), byte ^= 0x20;
    post(&line, byte);
}

static void sensor_step(struct task *task) {
    struct sensor *sensor = CONTAINER_OF(task, struct sensor, task);
    sensor->reading += ((int)(noise() & 0x3ff) - 512 - sensor->reading) / 8;
    uint8_t packet[] = {task->id, (uint8_t)task->steps, (uint8_t)sensor->reading, (uint8_t)(sensor->reading >> 8)};
    uint8_t sum = 0;
    for (size_t i = 0; i < sizeof packet; i++) send_escaped(packet[i]), sum += packet[i];
    send_escaped((uint8_t)-sum);
    post(&line, FLAG);
    sleep_for(task, 3 + task->id * 5 % 41);
}

static struct receiver {
    struct task task;
    enum { PLAIN, ESCAPED, DISCARDING } mode;
    uint8_t packet[5], length;
    uint32_t accepted, rejected;
    int32_t peaks[SENSORS];
} receiver;

static void accept_packet(struct receiver *r) {
    uint8_t sum = 0, id = r->packet[0];
    for (int i = 0; i < r->length; i++) sum += r->packet[i];
    if (r->mode != PLAIN || r->length != sizeof r->packet || sum || id >= SENSORS) {
        r->rejected++;
        return;
    }
    int16_t reading = (int16_t)(r->packet[2] | r->packet[3] << 8);
    if (reading > r->peaks[id]) r->peaks[id] = reading;
    r->accepted++;
}

static void receiver_step(struct task *task) {
    struct receiver *r = CONTAINER_OF(task, struct receiver, task);
    uint8_t byte;
    for (int budget = 4; budget && receive(&line, task, &byte); budget--) {
        if (byte == FLAG) {
            accept_packet(r);
            r->length = 0, r->mode = PLAIN;
            continue;
        }
        switch (r->mode) {
        case PLAIN:
            if (byte == ESCAPE) r->mode = ESCAPED;
            else if (r->length < sizeof r->packet) r->packet[r->length++] = byte;
            else r->mode = DISCARDING;
            break;
        case ESCAPED:
            r->mode = r->length < sizeof r->packet ? PLAIN : DISCARDING;
            if (r->mode == PLAIN) r->packet[r->length++] = byte ^ 0x20;
            break;
        case DISCARDING:
            line_status |= 2;
        }
    }
}

int main(void) {
    static struct sensor sensors[SENSORS];
    for (int i = 0; i < PRIORITIES; i++) list_clear(&kernel.ready[i]);
    for (int i = 0; i < WHEEL; i++) list_clear(&kernel.timers[i]);
    list_clear(&line.waiters);
    receiver.task = (struct task){.step = receiver_step, .priority = 3};
    make_ready(&receiver.task);
    for (unsigned i = 0; i < SENSORS; i++) {
        sensors[i].task = (struct task){.step = sensor_step, .priority = i % PRIORITIES, .id = i};
        make_ready(&sensors[i].task);
    }
    while (kernel.now < 200000) tick();
    printf("%u switches, %u packets, %u rejected, status %u\n", kernel.switches, receiver.accepted, receiver.rejected, line_status);
    for (int i = 0; i < SENSORS; i++) printf("%d%c", receiver.peaks[i], i + 1 < SENSORS ? ' ' : '\n');
    return 0;
}
