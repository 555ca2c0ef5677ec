//! `sql [--paging] [--sample] FILE`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::command::{self, Failure};
use tlr_examples::reading::Reading;
use tlr_examples::sql::{self, modules};

const THREADS: usize = 4;

/// Translates an extended SQL to the standard one, a statement a line, on several threads.
#[derive(Parser)]
struct Arguments {
    /// Also loads the module `paging`, which clashes with another
    #[arg(long)]
    paging: bool,
    /// Also loads the module `sample`, which would break old statements
    #[arg(long)]
    sample: bool,
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { paging, sample, file, reading } = Arguments::parse();
    command::run(|out| {
        let mut modules: Vec<_> = modules::STANDARD.iter().collect();
        if paging {
            modules.push(&modules::PAGING);
        }
        if sample {
            modules.push(&modules::SAMPLE);
        }
        let dialect = sql::dialect(modules).map_err(|refusal| Failure::Refused(format!("error: {refusal}")))?;
        let text = command::read(&file, reading, &sql::ASIDES)?;
        let is_statement = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with("--");
        let lines: Vec<_> = (1..).zip(text.lines()).filter(|&(_, line)| is_statement(line)).collect();

        let translate = |&(_, line): &(usize, _)| sql::translate(&dialect, line);
        let results: Vec<_> = std::thread::scope(|threads| {
            let shares = lines.chunks(lines.len().div_ceil(THREADS).max(1));
            let workers: Vec<_> =
                shares.map(|share| threads.spawn(|| share.iter().map(translate).collect::<Vec<_>>())).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("parsing does not panic")).collect()
        });
        for (result, (number, line)) in results.into_iter().zip(lines) {
            let name = format!("the statement on line {number} of {}", file.display());
            writeln!(out, "{}", result.map_err(|error| Failure::Refused(error.render(&name, line)))?)?;
        }
        Ok(())
    })
}
