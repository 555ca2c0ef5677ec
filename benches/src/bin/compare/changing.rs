//! Text that is read after changes of grammar, beside the same text with none.

use tlr_bench_report::{Unit, race, row, timed};
use tlr_runtime::{Grammar, Term};

const STATEMENTS: usize = 100_000;
/// They have about 2,000 tokens.
const STATEMENTS_BETWEEN_FORMS: usize = 170;
const NAMES: [&str; 8] = ["i", "len", "item", "left", "total", "result", "next_node", "first_free_position"];

macro_rules! language {
    ($module:ident, $parse:ident, $code:ident) => {
        #[tlr_macros::tlr_grammar(start = Statements, skip = r"[ \n]+", open(Declared: usize), code = $code)]
        mod $module {
            #[token(Name = "[A-Za-z_][A-Za-z0-9_]*")]
            #[token(Number = "[0-9]+")]
            fn length(text: &str) -> usize {
                text.len()
            }

            #[rule(Statements ->)]
            fn none() -> usize {
                0
            }

            #[rule(Statement -> Sum ";" | "return" Sum ";" | Declaration ";")]
            #[rule(Block -> "{" Statements "}")]
            #[rule(Sum -> Product)]
            #[rule(Product -> Operand)]
            #[rule(Operand -> Name | Number | Declared | "(" Sum ")")]
            fn same(value: usize) -> usize {
                value
            }

            #[rule(Statements -> Statements Statement)]
            #[rule(Statement -> "let" Name "=" Sum ";" | "while" Sum Block)]
            #[rule(Sum -> Sum "+" Product | Sum "-" Product)]
            #[rule(Product -> Product "*" Operand | Product "/" Operand)]
            #[rule(Operand -> Name "(" Sum ")")]
            fn two(first: usize, second: usize) -> usize {
                first + second
            }

            #[rule(Declaration -> "name" Name | "form" Name, transform)]
            fn declaration(_: usize) -> usize {
                0
            }
        }

        fn $parse(text: &str) -> usize {
            use $module::symbols::{Block, Declared, Statement, Sum};
            let mut parser = $module::Parser::new().on_declaration(|_, delta| {
                let span = delta.span();
                let (kind, word) = text[span.range()].split_once(' ').expect("it has two words");
                if kind == "name" {
                    delta.add(Declared, word, move || word.len());
                } else {
                    // A word that stands twice cannot share a column with others, so each form needs new states.
                    delta.add(Statement, (word, Sum, Block, word), |first, second| first + second);
                }
                Ok(())
            });
            parser.parse(text).expect("it is valid")
        }
    };
}

language!(as_code, parse_as_code, automatic);
language!(on_tables, parse_on_tables, never);

fn parse_to_tree(grammar: &Grammar, text: &str) -> tlr_runtime::Tree {
    let mut parser = grammar.parser().on_transform(|_, delta| {
        let word = Term::literal(&text[delta.span().range()]["form ".len()..]);
        delta.add_plain("Statement", vec![word.clone(), Term::named("Sum"), Term::named("Block"), word]);
        Ok(())
    });
    parser.parse(text).expect("it is valid")
}

fn statements() -> Vec<String> {
    let bytes = tlr_tests::dice::seeded_bytes(1, 8 * STATEMENTS);
    let statement = |choices: &[u8]| {
        let name = |place: usize| NAMES[usize::from(choices[place]) % NAMES.len()];
        let sign = |place: usize| ["+", "-", "*", "/"][usize::from(choices[place]) % 4];
        let sum = format!("{} {} {}({} {} {})", name(0), sign(1), name(2), name(3), sign(4), choices[5]);
        match choices[6] % 4 {
            0 => format!("return {sum};\n"),
            1 => format!("while {} {{\n    {sum};\n}}\n", name(7)),
            _ => format!("let {} = {sum};\n", name(7)),
        }
    };
    bytes.chunks(8).map(statement).collect()
}

pub fn compare() {
    let statements = statements();
    after_names(&statements.concat());
    between_forms(&statements);
}

fn after_names(plain: &str) {
    let declarations: String = (0..100).map(|number| format!("name {}{number};\n", NAMES[number % 8])).collect();
    // Half of the uses of this word as an operand become a declared name.
    let mut used = String::new();
    for (number, piece) in plain.split_inclusive("total ").enumerate() {
        let is_operand = !piece.ends_with("let total ") && number % 2 == 0;
        used += &if is_operand { piece.replace("total ", "total4 ") } else { piece.into() };
    }
    let [declared, declared_and_used] = [plain, &used].map(|text| declarations.clone() + text);
    assert_eq!(parse_as_code(&declared_and_used), parse_as_code(&used));
    let [unchanged, unused, undeclared, used] = race(
        21,
        [plain, &declared, &used, &declared_and_used]
            .map(|text| move || timed(|| parse_as_code(text)))
            .each_mut()
            .map(|contestant| contestant as &mut dyn FnMut() -> f64),
    );
    row("Text after 100 names are declared", Unit::Seconds, unused, ("the same parser, unchanged", unchanged));
    row("The same, with one operand in thirty a declared name", Unit::Seconds, used, ("unchanged", undeclared));
}

fn between_forms(statements: &[String]) {
    let plain = statements.concat();
    let mut with_forms = String::new();
    let mut only_forms = String::new();
    for (number, run) in statements.chunks(STATEMENTS_BETWEEN_FORMS).enumerate() {
        let form = format!("form f{number}_; f{number}_ 1 {{ }} f{number}_\n");
        only_forms += &form;
        with_forms += &(form + &run.concat());
    }
    let grammar = on_tables::Parser::new().grammar().to_string().parse().expect("it is a grammar");
    type TimedParse<'p> = &'p dyn Fn(&str) -> f64;
    let parses: [(&str, TimedParse); 2] = [
        ("`code = never`", &|text| timed(|| parse_on_tables(text))),
        ("to a tree", &|text| timed(|| parse_to_tree(&grammar, text))),
    ];
    for (name, parse) in parses {
        let [unchanged, whole, forms] =
            race(15, [&mut || parse(&plain), &mut || parse(&with_forms), &mut || parse(&only_forms)]);
        let work = format!("Text with a new form every 2,000 tokens, less the forms, {name}");
        row(&work, Unit::Seconds, whole - forms, ("tables that never change", unchanged));
    }
}
