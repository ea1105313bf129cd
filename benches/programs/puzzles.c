/* Backtracking and game search: four in a row on bitboards, sudoku, and n queens. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { COLUMNS = 7, ROWS = 6, STRIDE = ROWS + 1, WIN = 1000, MEMO_SIZE = 65521 };

/* A bit for each cell, column by column, with a spare bit above each column. */
typedef struct {
    uint64_t mover, occupied;
} Board;

static struct memo {
    uint64_t key;
    int16_t upper_bound;
    uint8_t depth;
} memos[MEMO_SIZE];

static const int column_order[COLUMNS] = {3, 2, 4, 1, 5, 0, 6};
static unsigned long positions;

static int count_bits(uint64_t bits) {
    int count = 0;
    for (; bits; bits &= bits - 1) count++;
    return count;
}

static bool is_full(Board board, int column) { return board.occupied >> (column * STRIDE + ROWS - 1) & 1; }

static Board play(Board board, int column) {
    return (Board){board.mover ^ board.occupied, board.occupied | (board.occupied + (1ull << column * STRIDE))};
}

/* The score of the runs of three, or WIN for a run of four. */
static int strength(uint64_t stones) {
    static const int directions[] = {1, STRIDE - 1, STRIDE, STRIDE + 1};
    int score = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t pairs = stones & stones >> directions[i];
        if (pairs & pairs >> 2 * directions[i]) return WIN;
        score += count_bits(pairs) + 4 * count_bits(pairs & pairs >> directions[i]);
    }
    return score;
}

static int search(Board board, int depth, int alpha, int beta) {
    positions++;
    int threat = strength(board.mover ^ board.occupied);
    if (threat == WIN) return -WIN - depth;
    if (!depth) return strength(board.mover) - threat;
    uint64_t key = board.mover + board.occupied;
    struct memo *memo = &memos[key % MEMO_SIZE];
    if (memo->key == key && memo->depth == depth && memo->upper_bound <= alpha) return alpha;
    for (int i = 0; i < COLUMNS; i++) {
        if (is_full(board, column_order[i])) continue;
        int score = -search(play(board, column_order[i]), depth - 1, -beta, -alpha);
        if (score >= beta) return score;
        if (score > alpha) alpha = score;
    }
    *memo = (struct memo){key, (int16_t)alpha, (uint8_t)depth};
    return alpha;
}

static void play_opening(void) {
    Board board = {0, 0};
    printf("opening");
    for (int move = 0; move < 10; move++) {
        int best = -2 * WIN, choice = 0;
        for (int i = 0; i < COLUMNS; i++) {
            if (is_full(board, column_order[i])) continue;
            int score = -search(play(board, column_order[i]), 6, -2 * WIN, -best);
            if (score > best) best = score, choice = column_order[i];
        }
        board = play(board, choice);
        printf(" %d", choice + 1);
    }
    printf(", %lu positions\n", positions);
}

typedef struct {
    uint8_t cells[9][9];
    uint16_t in_row[9], in_column[9], in_box[9];
} Sudoku;

static void toggle(Sudoku *s, int row, int column, int digit) {
    s->cells[row][column] ^= digit;
    s->in_row[row] ^= 1 << digit;
    s->in_column[column] ^= 1 << digit;
    s->in_box[row / 3 * 3 + column / 3] ^= 1 << digit;
}

/* Fills the cell with the fewest candidates first, and stops at `limit` solutions. */
static int count_solutions(Sudoku *s, int limit) {
    int fewest = 10, best_row = 0, best_column = 0, found = 0;
    unsigned choices = 0;
    for (int row = 0; row < 9 && fewest > 1; row++) {
        for (int column = 0; column < 9; column++) {
            if (s->cells[row][column]) continue;
            unsigned open = 0x3fe & ~(s->in_row[row] | s->in_column[column] | s->in_box[row / 3 * 3 + column / 3]);
            int count = count_bits(open);
            if (count < fewest) fewest = count, choices = open, best_row = row, best_column = column;
        }
    }
    if (fewest == 10) return 1;
    for (int digit = 1; digit <= 9 && found < limit; digit++) {
        if (!(choices >> digit & 1)) continue;
        toggle(s, best_row, best_column, digit);
        found += count_solutions(s, limit - found);
        toggle(s, best_row, best_column, digit);
    }
    return found;
}

/* Takes clues from a full grid for as long as the solution stays unique. */
static int make_sudoku(int stride) {
    Sudoku s = {0};
    int clues = 81;
    for (int i = 0; i < 81; i++) toggle(&s, i / 9, i % 9, (i / 9 * 3 + i / 27 + i) % 9 + 1);
    for (int i = 0; i < 81; i++) {
        int row = i * stride % 81 / 9, column = i * stride % 9, digit = s.cells[row][column];
        toggle(&s, row, column, digit);
        if (count_solutions(&s, 2) == 1) clues--;
        else toggle(&s, row, column, digit);
    }
    return clues;
}

static int queens(unsigned all, unsigned columns, unsigned rising, unsigned falling) {
    if (columns == all) return 1;
    int solutions = 0;
    for (unsigned open = all & ~(columns | rising | falling); open; open &= open - 1) {
        unsigned queen = open & -open;
        solutions += queens(all, columns | queen, (rising | queen) << 1, (falling | queen) >> 1);
    }
    return solutions;
}

int main(void) {
    play_opening();
    printf("clues");
    for (int stride = 7; stride < 30; stride += 3) printf(" %d", make_sudoku(stride));
    printf("\n%d ways to place 12 queens\n", queens((1 << 12) - 1, 0, 0, 0));
    return 0;
}
