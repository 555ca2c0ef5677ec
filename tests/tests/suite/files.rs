//! Files as people save them.

use crate::support::{Folder, assert_has};
use std::process::Stdio;
use tlr_tests::programs::Ended;

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        wide(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        marked.into(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

/// Runs `line` with the files saved in each way, and gives the one result.
fn however_saved(line: &str, files: &[(&str, &str)]) -> Ended {
    let run = |save: &dyn Fn(&str) -> Vec<u8>| {
        let folder = Folder::with(&[]);
        files.iter().for_each(|(name, text)| folder.write(name, save(text)));
        folder.run(line)
    };
    let plain = run(&|text| text.into());
    for way in 0..ways_to_save("").len() {
        assert_eq!(run(&|text| ways_to_save(text).swap_remove(way)), plain, "way {way}");
    }
    plain
}

#[test]
fn the_command_reads_each_alike() {
    let grammar = "start S; // größe\nskip /\\s+/;\n\tS -> T \"ż\"*;\ntransform T -> \"t\";\n";
    let files = |input| [("g", grammar), ("d", "delta {\n\tadd S -> T \"→\";\n}\n"), ("i", input)];
    assert_eq!(however_saved("tlr parse g i --deltas d", &files("t\n\t→\n")).out, "(S\n  (T\n    \"t\")\n  \"→\")\n");
    assert_has(however_saved("tlr parse g i --deltas d --json", &files("t\n\tżż ?\n")).out, r#""line":2,"column":5"#);
    assert_has(
        however_saved("tlr check g --json", &[("g", "start S;\n\tS -> \"é\" Missing;\n")]).out,
        r#""line":2,"column":11"#,
    );
    assert_has(however_saved("tlr check g --states", &[("g", "/* é */\n%token A\n%%\ns:\tA;\n")]).out, "3 states");
}

#[test]
fn the_examples_read_each_alike() {
    assert_eq!(however_saved("calc f", &[("f", "prefix 9 √ = sqrt; # é\n\t√9\n")]).out, "3\n");
    assert_eq!(
        however_saved("c11 --typedefs f", &[("f", "# 1 \"a.c\"\ntypedef int\tgröße;\ngröße x;\n")]).out,
        "größe\n"
    );
    assert_eq!(however_saved("prolog f", &[("f", "% é\ngröße('a\\\n b') :-\n\tż.\n")]).out, ":-(größe(ab),ż) .\n");
    let morph = [("f", "import \"lib\";\n\tprint(größe); // é\n"), ("lib.morph", "let größe = \"ż\";\n")];
    assert_eq!(however_saved("morph f", &morph).out, "ż\n");
    assert_has(however_saved("morph f", &[("f", "let é = 1;\n\té + ż;\n")]).err, "f:2:6");
}

#[test]
fn so_does_calc_from_its_standard_input() {
    for bytes in ways_to_save("prefix 9 √ = sqrt;\n√9\n") {
        assert_eq!(tlr_tests::programs::run(&mut Folder::with(&[]).command("calc"), &bytes).out, "3\n");
    }
}

const READERS: [&str; 7] =
    ["tlr check f", "tlr parse g f", "tlr parse g g --deltas f", "calc f", "c11 f", "prolog f", "morph f"];

#[test]
fn bytes_that_cannot_be_decoded_are_placed() {
    for line in READERS {
        let run = |bytes: &[u8]| Folder::with(&[("g", &r#"start S; S -> "a";"#), ("f", &bytes)]).run(line);
        let ended = run(b"a\r\nca\xe9");
        assert_eq!(ended.status, Some(2));
        assert_has(ended.err, "f: line 2, column 3: byte 5 is not valid UTF-8");
        assert_has(run(b"\xff\xfea\0\x00\xd8a\0").err, "line 1, column 2: byte 4 is not valid UTF-16");
    }
}

#[test]
fn bytes_that_cannot_matter_are_read_past() {
    let cases: [(&str, &[u8], &[u8]); 13] = [
        ("tlr check f", b"/* # */ %{ char *s = \"#\"; %}\n%%\ns: 'a' { /* # */ };\n%%\n#", b"%%\ns: '#';"),
        ("tlr check f", b"start S; // #\nS -> \"a\"; /* # */", b"start S; S -> \"// #\";"),
        ("tlr check f", b"grammar; // #\npub S: () = \"a\" => { /* # */ };", b"grammar;\npub S = \"// #\";"),
        ("tlr parse g f", b"a ;#\n\"b\" ;#", b"a \"#\""),
        ("tlr parse g i --deltas f", b"delta { } // #", b"delta { add S -> \"#\"; }"),
        ("c11 f", b"char *s = \"\\\"#\", c = '#'; /* # */ // #", b"char *s = \"\"; int x#;"),
        ("calc f", b"1; \x23 @\n", b"prefix 9 @ = sqrt;"),
        ("calc f", b"\x23@", b"@"),
        ("prolog f", b"a(0'\"). % #\n/* # */ b(0'\\').  % #", b"a('% #')."),
        ("prolog f", b"a('\\''). % #", b"a(0'%, '#')."),
        ("morph f", b"print(\"\\\"\"); // #", b"print(\"// #\");"),
        ("sql f", b"-- #\nSELECT a FROM t", b"SELECT '-- #' FROM t"),
        ("metamath f", b"$( # $)", b"$c # $."),
    ];
    for (line, harmless, harmful) in cases {
        let mark = if line.starts_with("calc") { b'@' } else { b'#' };
        let run = |bytes: &[u8]| {
            let bytes: Vec<_> = bytes.iter().map(|&byte| if byte == mark { 0xe9 } else { byte }).collect();
            let grammar = r#"start S; skip /\s+|;.*/; token T = /"[^"]*"/; S -> "a" T?;"#;
            Folder::with(&[("g", &grammar), ("i", &"a"), ("f", &bytes)]).run(line)
        };
        let (read, refused) = (run(harmless), run(harmful));
        assert_eq!((read.status, refused.status), (Some(0), Some(2)), "{line}: {}{}", read.err, refused.err);
        assert_has(refused.err, "is not valid UTF-8; save the file as UTF-8, or name its encoding, as in `--encoding");
    }
}

#[test]
fn an_encoding_can_be_named() {
    let folder = Folder::with(&[
        ("g", &b"start S; S -> \"caf\xe9\";"),
        ("i", &b"caf\xe9"),
        ("marked", &"\u{feff}café"),
        ("f.morph", &b"import \"lib\"; print(word);"),
        ("lib.morph", &b"let word = \"\x93\xfa\x96\x7b\";"),
        ("f.pl", &b"a('\xe9')."),
    ]);
    assert_has(folder.run("tlr parse g i --encoding latin-1").out, "café");
    assert_has(folder.run("tlr parse g marked --encoding ISO-8859-1").out, "café");
    assert_eq!(folder.run("morph f.morph --encoding shift_jis").out, "日本\n");
    assert_eq!(folder.run("prolog f.pl --encoding koi8-r").out, "a('И') .\n");
    assert_has(folder.run("tlr check g --encoding euc-kr").err, "line 1, column 19: byte 18 is not valid EUC-KR");
    assert_has(folder.run("c11 g --encoding klingon").err, "no encoding has that name");
}

#[test]
fn a_missing_file_has_status_2() {
    for line in READERS {
        let ended = Folder::with(&[("g", &r#"start S; S -> "a";"#)]).run(line);
        assert_eq!(ended.status, Some(2));
        assert_has(ended.err, "cannot read f");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let names: String = (0..20_000).map(|name| format!("typedef int t{name};")).collect();
    let cases = [
        ("tlr parse g f", "a".repeat(100_000)),
        ("tlr parse g f --trace --json", "a".repeat(100_000)),
        ("calc f", "1;".repeat(100_000)),
        ("c11 --typedefs f", names),
        ("prolog f", "a.\n".repeat(100_000)),
        ("morph f", "while true { print(1); }".into()),
    ];
    for (line, input) in cases {
        let folder = Folder::with(&[("g", &r#"start S; S -> "a"*;"#), ("f", &input)]);
        let mut child = folder.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]), "{line}");
    }
}
