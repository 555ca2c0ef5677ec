//! `calc [FILE]`

use clap::Parser;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::calc;
use tlr_examples::command::{self, Failure, tell};
use tlr_examples::reading::Reading;
use tlr_runtime::Options;

/// A calculator whose input declares its own operators.
#[derive(Parser)]
struct Arguments {
    /// Without a file, reads and answers line by line
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { file, reading } = Arguments::parse();
    command::run(|out| {
        let Some(path) = file else { return converse(reading, out) };
        let text = command::read(&path, reading, &calc::ASIDES)?;
        let values = calc::parser()
            .parse(&text)
            .map_err(|error| Failure::Refused(error.render(&path.display().to_string(), &text)))?;
        Ok(values.iter().try_for_each(|value| writeln!(out, "{value}"))?)
    })
}

/// Feeds lines to a session until they are complete. Operators carry over to the next entry.
fn converse(reading: Reading, out: &mut dyn Write) -> Result<(), Failure> {
    let mut parser = calc::parser().options(Options::new().keep_grammar(true));
    let is_terminal = io::stdin().is_terminal();
    // UTF-16 cannot be split into lines before it is decoded, and only comes from a file.
    let input: Box<dyn BufRead> = if !is_terminal && io::stdin().lock().fill_buf()?.contains(&0) {
        Box::new(io::Cursor::new(command::read("-".as_ref(), reading, &calc::ASIDES)?))
    } else {
        Box::new(io::stdin().lock())
    };
    let mut lines = input.split(b'\n');
    loop {
        let mut entry = String::new();
        let result = 'entry: {
            let mut session = parser.session().map_err(|error| Failure::Refused(error.to_string()))?;
            loop {
                if is_terminal {
                    write!(out, "{}", if entry.is_empty() { "> " } else { ". " })?;
                }
                out.flush()?;
                let line = match lines.next().transpose()?.map(|line| reading.bytes(&line, &calc::ASIDES)) {
                    None if entry.is_empty() => return Ok(()),
                    None => break,
                    Some(Ok(line)) => format!("{}\n", line.trim_end()),
                    Some(Err(error)) => {
                        tell(&format!("error: {error}"));
                        continue;
                    }
                };
                entry += &line;
                match session.feed(&line).and_then(|()| session.is_complete()) {
                    Ok(true) => break,
                    Ok(false) => {}
                    Err(error) => break 'entry Err(error),
                }
            }
            session.finish()
        };
        match result {
            Ok(values) => values.iter().try_for_each(|value| writeln!(out, "{value}"))?,
            Err(error) => tell(&error.render("input", &entry)),
        }
    }
}
