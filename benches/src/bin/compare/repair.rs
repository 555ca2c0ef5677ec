//! Repair: `c11` on real C with one token deleted or doubled, and TLR beside lrpar on one grammar.

use crate::tables::{lrtable_grammar, notation};
use cfgrammar::NewlineCache;
use lrlex::{DefaultLexeme, DefaultLexerTypes, LRNonStreamingLexer};
use lrpar::{Lexeme as _, RTParserBuilder, RecoveryKind};
use lrtable::Minimiser;
use std::collections::HashSet;
use tlr_bench_report::{Unit, row, timed};
use tlr_examples::c11;
use tlr_runtime::{Grammar, Lexeme, Options};
use tlr_tests::mutants::{c_programs, c_tokens, errors_of_c11, mutation};

const MUTANTS: usize = 200;
const TOKENS_IN_A_FILE: usize = 4000;

const NAMED: &str = "-> ARROW ++ INC -- DEC << SHL >> SHR <= LE >= GE == EQ != NE && ANDAND || OROR ... ELLIPSIS \
    *= MUL_ASSIGN /= DIV_ASSIGN %= MOD_ASSIGN += ADD_ASSIGN -= SUB_ASSIGN <<= SHL_ASSIGN >>= SHR_ASSIGN \
    &= AND_ASSIGN ^= XOR_ASSIGN |= OR_ASSIGN";
const KEYWORDS: &str = "auto break case char const continue default do double else enum extern float for goto if inline int \
    long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while _Bool";

/// What `c11.y` calls a token.
fn terminal(text: &str, typedefs: &HashSet<&str>) -> String {
    match text.as_bytes() {
        _ if typedefs.contains(text) => "TYPEDEF_NAME".into(),
        _ if KEYWORDS.split(' ').any(|keyword| keyword == text) => text.trim_start_matches('_').to_uppercase(),
        [b'"', ..] => "STRING_LITERAL".into(),
        [b'\'' | b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => "INTEGER_CONSTANT".into(),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => "IDENTIFIER".into(),
        _ => NAMED.split(' ').skip_while(|word| *word != text).nth(1).unwrap_or(text).into(),
    }
}

fn lexemes(terminals: &[String]) -> impl Iterator<Item = (Lexeme<'_>, std::ops::Range<usize>)> {
    terminals.iter().enumerate().map(|(at, name)| (Lexeme::token(name, name), at..at + 1))
}

/// Files of the declarations and functions that `c11.y`, which has no extensions, accepts.
fn plain_files(text: &str, grammar: &Grammar) -> Vec<Vec<String>> {
    let typedefs = c11::parse(text).expect("it is C").typedef_names().into_iter().collect();
    let (mut files, mut piece, mut depth, mut parser) = (vec![Vec::new()], Vec::new(), 0, grammar.parser());
    let mut is_function = false;
    for token in c_tokens(text).into_iter().map(|range| terminal(&text[range], &typedefs)) {
        is_function |= depth == 0 && token == "{" && piece.last().is_some_and(|last| last == ")");
        depth += i32::from(token == "{") - i32::from(token == "}");
        let ends = depth == 0 && (token == ";" || (token == "}" && is_function));
        piece.push(token);
        if ends {
            let last = files.len() - 1;
            let is_plain = parser.parse_tokens(lexemes(&piece)).is_ok();
            files[last].extend(piece.drain(..).filter(|_| is_plain));
            files.extend((files[last].len() >= TOKENS_IN_A_FILE).then(Vec::new));
            is_function = false;
        }
    }
    files.retain(|file| !file.is_empty());
    files
}

fn beside_lrpar(name: &str, texts: &[String]) {
    let grammar: Grammar = notation().parse().expect("it is LR(1)");
    let files: Vec<_> = texts.iter().flat_map(|text| plain_files(text, &grammar)).collect();
    let mutant = |seed: usize| {
        let mut file = files[seed % files.len()].clone();
        match mutation(seed as u64, file.len()) {
            (place, true) => file.insert(place, file[place].clone()),
            (place, false) => _ = file.remove(place),
        }
        file
    };
    let is_faulty = |file: &Vec<String>| grammar.parser().parse_tokens(lexemes(file)).is_err();
    let mutants: Vec<_> = (0..).map(mutant).filter(is_faulty).take(MUTANTS).collect();

    let yacc = lrtable_grammar();
    let (_, table) = lrtable::from_yacc(&yacc, Minimiser::Pager).expect("it is LR(1)");
    let mut parser = grammar.parser().options(Options::new().repair(true));
    let (mut errors, mut seconds) = ([0; 2], [0.0; 2]);
    for file in &mutants {
        seconds[0] += timed(|| {
            let recovered = parser.recover_tokens(lexemes(file));
            errors[0] += recovered.errors.len();
            recovered
        });
        let lexeme = |(at, name): (usize, &String)| {
            Ok(DefaultLexeme::new(yacc.token_idx(name).expect("it is a token").0, at, 1))
        };
        let text = " ".repeat(file.len());
        let lexer = LRNonStreamingLexer::<DefaultLexerTypes>::new(
            &text,
            file.iter().enumerate().map(lexeme).collect(),
            NewlineCache::new(),
        );
        seconds[1] += timed(|| {
            let builder = RTParserBuilder::new(&yacc, &table).recoverer(RecoveryKind::CPCTPlus);
            let parsed = builder.parse_map(&lexer, &|_| Node(Vec::new()), &|_, children| Node(children));
            errors[1] += parsed.1.len();
            parsed
        });
    }
    let work = format!("{MUTANTS} mutants of {name}, by `c11.y`");
    row(&format!("{work}: errors"), Unit::Count, errors[0] as f64, ("lrpar", errors[1] as f64));
    row(&format!("{work}: time"), Unit::Seconds, seconds[0], ("lrpar", seconds[1]));
}

/// Both sides build a tree.
struct Node(#[allow(dead_code)] Vec<Node>);

pub fn compare() {
    for (name, files) in c_programs() {
        let single = errors_of_c11(&files, MUTANTS).into_iter().filter(|&errors| errors == 1).count();
        row(
            &format!("`c11 --repair` on mutants of {name}: those with one error"),
            Unit::Count,
            single as f64,
            ("all", MUTANTS as f64),
        );
        beside_lrpar(name, &files);
    }
}
