//! A yacc grammar with the size and the habits of a large SQL dialect: hundreds of keywords that are
//! also names, expressions with precedence, and many statements with optional clauses.

use super::sentences::wide;
use crate::dice::{Dice, seeded_bytes};

const UNRESERVED: usize = 380;
const RESERVED: usize = 90;
const CLAUSES: usize = 360;
const STATEMENTS: usize = 620;

const CORE: &str = "
%token NAME NUMBER STRING SELECT FROM WHERE CASE WHEN THEN END AS CAST NULL
%left UNION
%left OR
%left AND
%right NOT
%nonassoc IS
%nonassoc '<' '>' '='
%nonassoc BETWEEN IN
%left '+' '-'
%left '*' '/'
%right NEGATIVE
%%
statements: statement | statements ';' statement;
statement: query;
query: query UNION query | SELECT targets from where;
targets: target | targets ',' target;
target: expr | expr AS name;
from: %empty | FROM names;
where: %empty | WHERE expr;
expr: atom | expr OR expr | expr AND expr | NOT expr | expr IS NULL %prec IS
    | expr '<' expr | expr '>' expr | expr '=' expr
    | expr BETWEEN bound AND expr %prec BETWEEN | expr IN '(' exprs ')'
    | expr '+' expr | expr '-' expr | expr '*' expr | expr '/' expr | '-' expr %prec NEGATIVE;
bound: atom | bound '+' bound | bound '*' bound | bound '<' bound;
atom: path | NUMBER | STRING | NULL | path '(' exprs ')' | '(' expr ')' | '(' query ')'
    | CASE cases END | CAST '(' expr AS path ')';
cases: WHEN expr THEN expr | WHEN expr THEN expr cases;
exprs: expr | exprs ',' expr;
path: name | path '.' name;
names: path | names ',' path;
name: NAME | unreserved;
";

pub fn sql_sized_grammar() -> String {
    let bytes = seeded_bytes(1, 100_000);
    let dice = &mut Dice::new(&bytes);
    let unreserved: Vec<_> = (0..UNRESERVED).map(|number| format!("U{number}")).collect();
    let reserved: Vec<_> = (0..RESERVED).map(|number| format!("R{number}")).collect();
    let mut text = format!("%token {} {}{CORE}", unreserved.join(" "), reserved.join(" "));
    text += &format!("unreserved: {};\n", unreserved.join(" | "));
    let operand =
        |dice: &mut Dice| ["path", "expr", "'(' names ')'", "NUMBER", "STRING", "name '=' atom"][dice.below(6)];
    // Each clause has its own first word among those of a statement, so that none is ambiguous.
    for clause in 0..CLAUSES {
        let first = &reserved[clause % RESERVED];
        let second = wide(dice, UNRESERVED - 3);
        let forms: Vec<_> = (0..3).map(|form| format!("{first} U{} {}", second + form, operand(dice))).collect();
        text += &format!("clause{clause}: %empty | {};\n", forms.join(" | "));
    }
    for statement in 0..STATEMENTS {
        let first = statement * 3 % CLAUSES;
        let clauses: Vec<_> =
            (0..2 + dice.below(3)).map(|place| format!("clause{}", (first + place) % CLAUSES)).collect();
        let words = format!("R{} U{}", statement % 20, statement / 20);
        text += &format!("statement: {words} {} {};\n", operand(dice), clauses.join(" "));
    }
    text
}
