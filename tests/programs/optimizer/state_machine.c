// Transitions that are constant, unchanged or computed, in two machines that share a loop.
#include <stdio.h>

enum State { START, WORD, NUMBER, FRACTION, QUOTED, BAD };

__attribute__((noinline, used)) static int scan(const char *text, int counts[6]) {
    enum State state = START;
    int phase = 0, sum = 0;
    for (; *text && state != BAD; text++) {
        int digit = (*text >= '0') & (*text <= '9');
        switch (state) {
        case START:
            if (*text != ' ') state = digit ? NUMBER : *text == '"' ? QUOTED : WORD;
            break;
        case NUMBER:
            if (*text == '.') state = FRACTION;
            else if (digit) sum += *text;
            else state = *text == ' ' ? START : BAD;
            break;
        case WORD:
        case FRACTION:
            counts[state]++;
            if (*text == ' ') state = START;
            break;
        default:
            if (*text == '"') state = (enum State)(counts[QUOTED]++ % 3);
        }
    }
    for (int left = sum; left > 0; left -= 7) {
        switch (phase) {
        case 0: phase = left & 1 ? 2 : 1; break;
        case 1: sum += left; phase = 2; // falls through
        case 2: sum ^= phase; if (left % 3) phase = 0; break;
        }
    }
    return sum * 8 + state;
}

int main(void) {
    const char *texts[] = {"", "  ab 12 3.5 x", "\"a b\"7 \"\"c \"\"9.9 4", "123x 9", "99 \"open"};
    int counts[6] = {0};
    for (int i = 0; i < 5; i++) printf("%d ", scan(texts[i], counts));
    printf("%d %d %d\n", counts[WORD], counts[FRACTION], counts[QUOTED]);
}
