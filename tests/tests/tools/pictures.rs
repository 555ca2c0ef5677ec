//! The page in Chromium, and the automaton in Graphviz.

use std::path::Path;
use std::process::Command;
use tlr_tests::programs::{binary, output, run};

const HOSTILE: &str = "</script><script>document.title='ran'</script><img/src=x>";

fn directory() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    let files = [
        ("g.tlr", r#"start S; skip /\s+/; S -> T Rest; transform T -> "t"; Rest -> "old" | "a\\\"&lt;";"#.to_string()),
        ("deltas", format!(r#"delta {{ add Rest -> "{HOSTILE}"; remove Rest -> "old"; }}"#)),
        ("input", format!("t {HOSTILE}")),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    directory
}

/// The document after its script has run, without the script and its data.
fn shown(page: &Path, step: usize) -> String {
    let profile = tempfile::tempdir().unwrap();
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--dump-dom"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium will not start as root with its sandbox.
    chromium.args((output(Command::new("id").arg("-u")).trim() == "0").then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    let document = output(chromium.arg(format!("file://{}#{step}", page.display())));
    document.split("<script").next().unwrap().to_string()
}

#[test]
fn the_page_steps_through_a_parse_and_keeps_text_as_text() {
    let directory = directory();
    output(
        Command::new(binary("tlr"))
            .args("parse g.tlr input --deltas deltas --html page.html".split(' '))
            .current_dir(&directory),
    );
    let page = directory.path().join("page.html");
    let escaped = HOSTILE.replace('<', "&lt;").replace('>', "&gt;");

    let at_change = shown(&page, 3);
    for part in [&format!("+ Rest -&gt; \"{escaped}\""), "− Rest -&gt; \"old\"", "1  S -&gt; T Rest"] {
        assert!(at_change.contains(part), "{part} is not in {at_change}");
    }
    let at_end = shown(&page, 7);
    assert!(at_end.contains("Accept") && at_end.matches(&escaped).count() >= 2, "{at_end}");
    assert!(!at_end.contains("<img") && !at_end.contains("<title>ran"), "{at_end}");
    assert!(!std::fs::read_to_string(page).unwrap().contains("http"));
}

#[test]
fn graphviz_draws_the_automaton_and_keeps_text_as_text() {
    let dot = output(Command::new(binary("tlr")).args(["check", "--dot"]).arg(directory().path().join("g.tlr")));
    let drawn = run(Command::new("dot").arg("-Tsvg"), dot.as_bytes());
    assert_eq!((drawn.status, drawn.out.matches("class=\"node\"").count()), (Some(0), 7), "{}", drawn.err);
    assert!(drawn.out.contains(r"&quot;a\\\&quot;&amp;lt;&quot;"), "{}", drawn.out);
}
