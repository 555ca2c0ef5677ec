#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static unsigned short *next, *end;
static jmp_buf failed;

int yylex(void) { return next == end ? 0 : 258 + *next++; }

void yyerror(const char *message) { longjmp(failed, 1); }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static void check(unsigned short *from, unsigned short *to) {
    next = from, end = to, hash = 0;
    if (setjmp(failed)) printf("error %ld\n", next - from - 1);
    else if (yyparse() == 0) printf("ok %u\n", hash);
}

int main(int count, char **arguments) {
    FILE *file = fopen(arguments[2], "r");
    fseek(file, 0, SEEK_END);
    unsigned short *tokens = malloc(ftell(file) + 2), *last = tokens, *line = tokens;
    rewind(file);
    int checks = strcmp(arguments[1], "check") == 0;
    for (char gap; fscanf(file, "%hu%c", last, &gap) == 2;) {
        last++;
        if (checks && gap == '\n') check(line, last), line = last;
    }
    if (checks) return 0;
    double best = 1e9;
    for (int round = 0; round < 5; round++) {
        next = tokens, end = last;
        double start = now();
        if (setjmp(failed) || yyparse() != 0) return 1;
        double taken = now() - start;
        if (taken < best) best = taken;
    }
    printf("%g\n", best);
}
