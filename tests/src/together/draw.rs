//! Draws grammars and changes from every feature of the notation.

use crate::dice::Dice;

/// So few that the features meet.
const WORDS: [&str; 4] = ["a", "b", "c", "d"];
const HEADS: [&str; 3] = ["A", "B", "C"];

/// Stands in a production for a word that the grammar does not have yet.
const NEW_WORD: &str = "\"w#\"";
/// Stands for a nonterminal that it does not have yet.
const NEW_NONTERMINAL: &str = "N#";

const TOKENS: &str = r#"token Number = /[0-9]+/; token Quote = /'+/ to same; skip /\(\*/ to "*)" nested;"#;
/// Each may be a grammar's, or be added by a delta.
const OTHER_TOKENS: [&str; 5] = [
    r"token Other = /[a-z]/ followed by /\./;",
    r"token Other = /[0-9a]+/ not followed by /[b.]/;",
    r"token Other = /\(/ adjacent;",
    r#"token Other = /c/ to "c";"#,
    r"token Other = /[a-d]+/;",
];

const RULES_WITH_PARAMETERS: &str = r#"P<X> -> "(" X ")"; Q<X, Y> -> X Y | Y %if X == "a"; inline I<X> -> X | X "b";"#;

#[derive(Clone)]
struct Production {
    head: String,
    body: Vec<String>,
}

impl Production {
    fn text(&self) -> String {
        format!("{} -> {}", self.head, self.body.join(" "))
    }
}

pub struct Drawer<'b> {
    pub dice: Dice<'b>,
    /// Half of the grammars have none, as they are then more often unfolded.
    has_precedence: bool,
    /// In a third of the grammars, `A` and `B` are given levels.
    has_levels: bool,
    /// Those that were drawn, of which some were refused or have been removed.
    productions: Vec<Production>,
    /// Statements with [`NEW_WORD`] in them, which can be made again and again.
    forms: Vec<String>,
    /// Statements that take such a form out again.
    removals: Vec<String>,
    new_words: usize,
}

impl<'b> Drawer<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        let mut dice = Dice::new(bytes);
        let has_precedence = dice.one_in(2);
        let has_levels = dice.one_in(3);
        Self {
            dice,
            has_precedence,
            has_levels,
            productions: Vec::new(),
            forms: Vec::new(),
            removals: Vec::new(),
            new_words: 0,
        }
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.dice.below(choices.len())]
    }

    /// `K` is a block, and `T` runs the machine.
    pub fn grammar(&mut self) -> String {
        let settings = [
            self.one_of(&["", "", "scanning keywords;", "scanning contextual;"]),
            self.one_of(&["conflicts unfold;", ""]),
            self.one_of(&["", "", r#"soft "c";"#, r#"reserved "b"; soft "d" "c";"#]),
            self.one_of(&["token Name = /[a-z]+/;", "token Name = /[a-z][0-9]*/;", "token Name = /_/;"]),
            self.one_of(&["", "", "", r#"costly "{" Name;"#, r#"begins_item "a" "{"; costly "b";"#]),
            self.one_of(&["", "", r#"describe B "a bee"; describe Number "a number";"#]),
        ];
        let start = self.one_of(&[
            r#"S -> (A ";" | K | T)*;"#,
            r#"S -> (A ";" | error ";" | K | T)*;"#,
            r#"S -> | S A | S K | S T;"#,
            r#"S -> (K | T)* A;"#,
            r#"S -> (K | T)* ("<" A ">" | "[" B "]" | "=" C)?;"#,
        ]);
        let mut text = format!(
            r#"start S; skip /[ \n]/; {} {TOKENS} nonterminals A B C; {RULES_WITH_PARAMETERS}
            {start} K -> "{{" S "}}"; transform T -> "!";"#,
            settings.join(" ")
        );
        if self.dice.one_in(3) {
            text += self.one_of(&OTHER_TOKENS);
        }
        for word in WORDS {
            if self.has_precedence && self.dice.one_in(2) {
                text += &self.precedence(&format!("{word:?}"));
            }
        }
        text
    }

    fn precedence(&mut self, terminal: &str) -> String {
        let associativity = self.one_of(&["left", "right", "left", "nonassoc", "precedence"]);
        format!("{associativity} {} {terminal};", self.dice.below(3))
    }

    fn word(&mut self) -> String {
        match self.dice.below(24) {
            21 => self.one_of(&[r#""ab"i"#, r#""AB"i"#, r#""A"i"#]).into(),
            18 | 19 => "Name".into(),
            20 => self.one_of(&["Quote", "Other"]).into(),
            22 => "Number".into(),
            23 if self.new_words > 0 => format!("\"w{}\"", self.dice.below(self.new_words)),
            _ => format!("{:?}", self.one_of(&WORDS)),
        }
    }

    fn nonterminal(&mut self) -> String {
        let name = self.one_of(&HEADS);
        if self.has_levels && name != "C" && self.dice.one_in(2) {
            return format!("{name}:{}", self.dice.below(4));
        }
        name.into()
    }

    fn symbol(&mut self) -> String {
        if self.dice.one_in(3) { self.nonterminal() } else { self.word() }
    }

    fn term(&mut self) -> String {
        let symbol = self.symbol();
        match self.dice.below(28) {
            16..=18 => format!("{symbol}?"),
            19 => format!("{symbol}*"),
            20 => format!("{symbol}+"),
            21 => format!("{symbol} {} {}", self.one_of(&["**", "++", "**?", "++?"]), self.word()),
            22 => format!("({symbol} | {} {})", self.symbol(), self.symbol()),
            23 => format!("({symbol} {}){}", self.symbol(), self.one_of(&["?", "*", "+"])),
            24 => format!("{}<{symbol}>", self.one_of(&["P", "I"])),
            25 => format!("Q<{symbol}, {}>", self.symbol()),
            26 if self.dice.one_in(3) => "error".into(),
            _ => symbol,
        }
    }

    fn attributes(&mut self) -> String {
        match self.dice.below(12) {
            _ if !self.has_precedence => String::new(),
            8 => format!(" %prec {}", self.dice.below(3)),
            9 => " %shift".into(),
            10 => format!(" %priority {}", self.dice.below(2)),
            11 => self.one_of(&[" %prec none", " %prec 1 %shift"]).into(),
            _ => String::new(),
        }
    }

    /// Half of them begin as an earlier one may, so that the parser cannot soon tell the two apart.
    fn production(&mut self) -> Production {
        let mut production = Production { head: self.nonterminal(), body: Vec::new() };
        if let Some(earlier) = self.dice.pick(&self.productions).filter(|_| self.dice.one_in(2)).cloned() {
            if !self.dice.one_in(3) {
                production.head = earlier.head;
            }
            for term in earlier.body.iter().take(1 + self.dice.below(3)) {
                let item = term.trim_end_matches(['?', '*', '+']);
                if item == term || self.dice.one_in(2) {
                    production.body.push(item.into());
                }
            }
        }
        for _ in 0..[1, 2, 3, 1, 2, 0][self.dice.below(6)] {
            production.body.push(self.term());
        }
        production
    }

    /// A production with its attributes, as a grammar has it.
    pub fn written_production(&mut self) -> String {
        let production = self.production();
        let inline = if self.dice.one_in(14) { "inline " } else { "" };
        let text = format!("{inline}{}{};", production.text(), self.attributes());
        self.productions.push(production);
        text
    }

    /// A few productions around a new word, as a language's users declare them.
    pub fn new_form(&mut self) -> String {
        let head = self.one_of(&HEADS);
        match self.dice.below(8) {
            0 => format!("add {head} -> {NEW_WORD};"),
            6 | 7 => {
                // These two conflict, in a repetition of their own or in one that they share.
                let item = if self.dice.one_in(2) { "\"v#\"".into() } else { self.symbol() };
                let repetition = self.one_of(&["?", "*"]);
                let next = self.symbol();
                let last = self.term();
                format!("add {head} -> {NEW_WORD} {item}{repetition} {next}; add {head} -> {NEW_WORD} {next} {last};")
            }
            1 => {
                format!("add {head} -> {NEW_WORD} {NEW_NONTERMINAL}; add {NEW_NONTERMINAL} -> {} \"v#\";", self.term())
            }
            3 => format!("soft {NEW_WORD}; add {head} -> {NEW_WORD} {};", self.term()),
            4 if self.has_levels => {
                let [left, level, right] = [1, 0, 0].map(|least| least + self.dice.below(3));
                let form = format!("add {head}:{level} -> {head}:{} {NEW_WORD} {head}:{right}", left.max(level));
                if self.dice.one_in(3) { format!("{form}; {form} {} {head};", self.word()) } else { format!("{form};") }
            }
            2 if self.has_precedence => format!("left LEVEL {NEW_WORD}; add {head} -> {head} {NEW_WORD} {head};"),
            _ => {
                let mut production = self.production();
                production.body.insert(self.dice.below(production.body.len() + 1), NEW_WORD.into());
                format!("add {};", production.text())
            }
        }
    }

    fn forms(&mut self) -> String {
        if self.forms.is_empty() || self.dice.one_in(4) {
            let form = self.new_form();
            self.forms.push(form);
        }
        let form = self.forms[self.dice.below(self.forms.len())].clone();
        let mut statements = String::new();
        for _ in 0..[1, 1, 2, 3][self.dice.below(4)] {
            let copy = form.replace('#', &self.new_words.to_string()).replace("LEVEL", &self.dice.below(3).to_string());
            self.new_words += 1;
            self.removals.push(copy[copy.find("add").unwrap_or_default()..].replace("add", "remove"));
            statements += &copy;
        }
        statements
    }

    /// One statement of a delta, or a few.
    pub fn edit(&mut self) -> String {
        let earlier = self.dice.pick(&self.productions).map(Production::text);
        match (self.dice.below(24), earlier) {
            (22, _) => {
                let symbol = self.one_of(&["A", "B", "Number", "Other", r#""a""#]);
                match self.dice.below(3) {
                    0 => format!("remove describe {symbol};"),
                    words => format!(r#"describe {symbol} "thing {words}";"#),
                }
            }
            (23, Some(production)) => {
                format!("reconcile; {} {production};", self.one_of(&["add", "replace", "remove"]))
            }
            (20, _) => {
                format!("{} {:?};", self.one_of(&["soft", "soft", "reserved", "remove soft"]), self.one_of(&WORDS))
            }
            (21, _) => self.one_of(&OTHER_TOKENS).into(),
            (10 | 11, Some(production)) => format!("remove {production};"),
            (12, Some(production)) => format!("replace {production}{};", self.attributes()),
            (13, _) if self.has_precedence => {
                let word = self.word();
                if self.dice.one_in(3) { format!("precedence none {word};") } else { self.precedence(&word) }
            }
            (14, _) => format!("{} {};", self.one_of(&["terminals", "remove terminals"]), self.word()),
            (15, _) if !self.removals.is_empty() => self.removals.swap_remove(self.dice.below(self.removals.len())),
            (15..=19, _) => self.forms(),
            _ => format!("add {}", self.written_production()),
        }
    }

    /// Some text that may be a token, or may be none.
    pub fn any_token(&mut self) -> &'static str {
        self.one_of(&[
            "a",
            "b",
            "c",
            "d",
            ";",
            "?",
            "ab",
            "A",
            "7",
            "(",
            ")",
            "{",
            "}",
            "w0",
            "w1",
            "a(",
            "a.",
            "(* a *)",
            "'",
            "? ? ? ? ? ? ?",
        ])
    }
}
