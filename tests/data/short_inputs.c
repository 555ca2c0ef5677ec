/* Parses each line of its input. It prints the reductions, `!` and the place of each error that is reported, and the verdict. */
static int place, is_at_end;

int yylex(void) {
    int next = is_at_end ? '\n' : getchar();
    place += !is_at_end;
    is_at_end = next == '\n';
    return is_at_end ? 0 : next;
}

void yyerror(const char *message) { printf("!%d ", place - 1); }

int main(void) {
    int next;
    while ((next = getchar()) != EOF) {
        ungetc(next, stdin);
        place = is_at_end = 0;
        puts(yyparse() == 0 ? "accepted" : "refused");
        while (yylex()) {}
    }
}
