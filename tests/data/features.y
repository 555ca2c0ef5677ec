/* One of each thing that a Bison file can hold. */
%{
#include <stdio.h>
static const char *unbalanced = "%} }";
%}
%require "3.2"
%define api.value.type {union}
%code requires { struct node { int kind; }; /* } */ }
%union { int number; char *text; }
%token <number> NUMBER 258 "number"
%token <text> NAME "identifier" ARROW "->"
%token IF "if" ELSE "else"
%type <std::vector<int>> expr
%destructor { free($$); } <text>
%left '+' '-'
%right "->"
%precedence NEGATION
%expect 1
%start program

%%
program: %empty | program statement
statement
  : "if" '(' expr ')' statement
  | IF '(' expr ')' statement "else" statement
  | NAME[target] { open_scope('}'); } '=' expr[value] ';' { assign($target, $value); }
  | error '\n'
  ;
expr: "number" | expr '+' expr | expr '-' expr | expr ARROW expr // right to left
    | '-' expr %prec NEGATION { $$ = -$2; }
    | '\'' NAME '\''
%%
int main(void) { return yyparse(); }
