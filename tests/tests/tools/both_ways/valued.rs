//! Random grammars whose symbols have values.

use super::cases::Case;
use tlr_runtime::Grammar;
use tlr_tests::dice::Dice;

const HEADS: [(&str, &str); 5] = [("S", "String"), ("A", "String"), ("B", "String"), ("C", "Other"), ("D", "()")];
const LITERALS: &str = "abcdef";
const TOKENS: &str = "xy";

/// A term, and the type of its value if it has one.
fn term(dice: &mut Dice, depth: usize) -> (String, Option<String>) {
    let list = |kind: Option<String>| Some(kind.map_or("usize".into(), |kind| format!("Vec<{kind}>")));
    match dice.below(if depth < 2 { 12 } else { 7 }) {
        0..3 => (format!("\"{}\"", dice.pick(LITERALS.chars()).unwrap()), None),
        3 => (format!("T{}", dice.pick(TOKENS.chars()).unwrap()), Some("String".into())),
        4..7 => {
            let (name, kind) = HEADS[1 + dice.below(4)];
            (name.into(), (kind != "()").then(|| kind.into()))
        }
        7 => {
            let ((first, first_kind), (second, second_kind)) = (term(dice, depth + 1), term(dice, depth + 1));
            let kinds: Vec<_> = [first_kind, second_kind].into_iter().flatten().collect();
            (format!("({first} {second})"), (!kinds.is_empty()).then(|| format!("({})", kinds.join(", "))))
        }
        choice => {
            let (item, kind) = term(dice, depth + 1);
            let item = if item.ends_with(['?', '*', '+']) || item.contains(' ') && !item.starts_with('(') {
                None
            } else {
                Some(item)
            };
            let Some(item) = item else { return term(dice, depth) };
            match choice {
                8 | 9 => (format!("{item}?"), Some(kind.map_or("bool".into(), |kind| format!("Option<{kind}>")))),
                10 => (format!("{item}{}", ["*", "+"][dice.below(2)]), list(kind)),
                _ => (format!("{item} {} {}", ["**", "++"][dice.below(2)], ["\"f\"", "Ty"][dice.below(2)]), list(kind)),
            }
        }
    }
}

pub fn grammar(dice: &mut Dice) -> Option<Case> {
    let mut case =
        Case { takes_tokens: dice.one_in(2), settings: vec!["conflicts = unfold".into()], ..Case::default() };
    let mut notation = String::from("start S; skip / +/; conflicts unfold; token Tx = /x/; token Ty = /y/;");
    for (number, letter) in TOKENS.chars().enumerate() {
        let matches = if case.takes_tokens { format!("'{letter}'") } else { format!("\"{letter}\"") };
        case.functions.push(format!(
            "#[token(T{letter} = {matches}, missing = String::new())]
            fn t{letter}(#[context] log: &mut Log, #[span] span: Span) -> Result<String, String> {{ log.note({number}, &[span], &[]) }}"
        ));
    }
    let literals: Vec<_> = LITERALS.chars().map(|letter| format!("\"{letter}\" = '{letter}'")).collect();
    case.settings.push(if case.takes_tokens {
        format!("tokens = char, literals({})", literals.join(", "))
    } else {
        "skip = \" +\"".into()
    });
    case.add_rule("S -> A* \"f\" C? D", &["Vec<String>".into(), "Option<Other>".into()], "String");
    notation += "S -> A* \"f\" C? D;";
    if dice.one_in(2) {
        case.functions.push("#[rule(A -> B)] fn same(value: String) -> String { value }".into());
        notation += "A -> B;";
    }
    if dice.one_in(3) {
        case.add_rule("A -> \"e\" error \"e\"", &[], "String");
        notation += "A -> \"e\" error \"e\";";
    }
    for place in 0..4 + dice.below(3) {
        let (head, result) = HEADS[1 + place % 4];
        let (terms, kinds): (Vec<_>, Vec<_>) = (0..dice.below(4)).map(|_| term(dice, 0)).unzip();
        let (rule, is_inline) = (format!("{head} -> {}", terms.join(" ")), dice.one_in(3));
        notation += &format!("{}{rule};", if is_inline { "inline " } else { "" });
        case.add_rule(
            &(rule + if is_inline { ", inline" } else { "" }),
            &Vec::from_iter(kinds.into_iter().flatten()),
            result,
        );
    }
    let grammar: Grammar = notation.parse().ok()?;
    let has_lists = notation.matches(['*', '+']).count() > 2;
    (has_lists && grammar.warnings().len() <= 1).then(|| case.add_sentences(&grammar, dice))?;
    Some(case)
}

/// Each with texts that it matches, or nearly.
const REGEXES: [(&str, &[&str]); 14] = [
    ("[a-z_][a-z0-9_]*", &["i", "iff", "a_name_of_16_byte", "a_name_that_takes_more_than_two_chunks_to_scan"]),
    (r"\p{L}+", &["été", "語", "ifé"]),
    (r"[0-9]+(\.[0-9]+)?(e-?[0-9]+)?", &["1", "12.", "1.5e-", "1.5e-3", "1234567890123456"]),
    (r#""([^"\\]|\\.)*""#, &["\"\"", "\"é\\\"", "\"a string of more than sixteen bytes\"", "\"\\é\""]),
    ("if|in|interface|interfaces|interlace", &["if", "interface", "interfaces", "interlace", "interlacd"]),
    ("(?i)select", &["SeLeCt", "ſelect"]),
    ("[<>]=?|<<=", &["<", "<<", "<<=", ">="]),
    ("a*b", &["aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "ab", "b"]),
    (r"#[^\n]*", &["# é", "#\n"]),
    (r"/\*([^*]|\*+[^*/])*\*+/", &["/* a * é **/", "/*", "/*é*/"]),
    (r"[^\x00-\x7f]+", &["😀😀", "é"]),
    ("x{2,3}(y|zz)?", &["xx", "xxxzz", "xxz"]),
    (" x", &[" x"]),
    (r"(ab)+c|[\x00-\x08\x7f]+", &["ababc", "abab", "\0\u{7f}"]),
];
const WORDS: [&str; 8] = ["if", "i", "while", "interface", "internal", "=", "==", "é"];

pub fn tokens(dice: &mut Dice) -> Option<Case> {
    let skip = [" ", r"[ \n]+", r"\s+", r"( |\n|--)+", r" +;?"][dice.below(5)];
    let mut case = Case { settings: vec![format!("skip = {skip:?}")], ..Case::default() };
    let mut pieces = vec![" ", " ", " ", "  ", "\n                    ", ";", "-"];
    case.add_rule("S -> I*", &["usize".into()], "()");
    for (number, (regex, texts)) in REGEXES.into_iter().enumerate().filter(|_| dice.below(5) < 2) {
        case.functions
            .push(format!("#[token(T{number} = {regex:?})] fn t{number}(text: &str) -> String {{ text.into() }}"));
        case.add_rule(&format!("I -> T{number}"), &["String".into()], "()");
        pieces.extend(texts);
    }
    for word in WORDS.into_iter().filter(|&word| word == "=" || dice.one_in(2)) {
        case.add_rule(&format!("I -> {word:?}"), &[], "()");
        pieces.push(word);
    }
    let input = |_| (0..dice.below(9)).filter_map(|_| dice.pick(&pieces).copied()).collect();
    case.inputs = (0..150).map(input).collect();
    Some(case)
}
