//! Both language servers, driven by the client of pytest-lsp.

use std::process::Command;
use tlr_tests::programs::{binary, in_repository, run};

#[test]
fn a_client_of_the_protocol_gets_each_feature() {
    let environment = in_repository("target/pytest-lsp");
    let python = environment.join("bin/python");
    let succeeds = |command: &mut Command| {
        let ended = run(command, b"");
        assert_eq!(ended.status, Some(0), "{}{}", ended.out, ended.err);
    };
    succeeds(Command::new("python3").args(["-m", "venv"]).arg(&environment));
    succeeds(Command::new(&python).args(["-m", "pip", "install", "--quiet", "pytest-lsp==1.0.1", "pytest-timeout"]));
    succeeds(
        Command::new(&python)
            .args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "--asyncio-mode=auto", "--timeout=120"])
            .arg(in_repository("tests/tests/tools/editors.py"))
            .env("MORPH", binary("morph"))
            .env("TLR", binary("tlr")),
    );
}
