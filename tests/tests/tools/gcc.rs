//! `c11` beside gcc, on real C.

use std::collections::BTreeSet;
use std::process::Command;
use tlr_examples::c11;
use tlr_tests::programs::{output, preprocessed_sqlite, run};

const C11: &str = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign \
    stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath threads time uchar wchar wctype";
const POSIX: &str = "aio arpa/inet cpio dirent dlfcn fcntl fmtmsg fnmatch ftw glob grp iconv langinfo libgen monetary \
    mqueue net/if netdb netinet/in netinet/tcp nl_types poll pthread pwd regex sched search semaphore spawn strings \
    sys/ipc sys/mman sys/msg sys/resource sys/select sys/sem sys/shm sys/socket sys/stat sys/statvfs sys/time \
    sys/times sys/types sys/uio sys/un sys/utsname sys/wait syslog tar termios ulimit unistd utime utmpx wordexp";

/// The file-scope typedefs in the debug information of `text`.
fn gcc_typedefs(text: &str) -> BTreeSet<String> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("unit.i"), text).unwrap();
    let gcc = ["-w", "-c", "-g", "-fno-eliminate-unused-debug-types", "unit.i"];
    output(Command::new("gcc").args(gcc).current_dir(&directory));
    let dump = output(Command::new("readelf").args(["--debug-dump=info", "unit.o"]).current_dir(&directory));
    let entries = dump.split("\n <").filter(|entry| entry.starts_with("1><") && entry.contains("(DW_TAG_typedef)"));
    // gcc's own types have no line.
    let declared = entries.filter(|entry| entry.contains("DW_AT_decl_line"));
    let name =
        |entry: &str| Some(entry.lines().find(|line| line.contains("DW_AT_name"))?.rsplit(' ').next()?.to_string());
    declared.filter_map(name).collect()
}

fn typedefs(text: &str) -> BTreeSet<String> {
    let unit = c11::parse(text).unwrap_or_else(|error| panic!("{}", error.render("unit.i", text)));
    unit.typedef_names().into_iter().map(String::from).collect()
}

#[test]
fn the_system_headers_parse_and_have_gccs_typedefs() {
    let headers = C11.split(' ').chain(POSIX.split(' '));
    let includes: String = headers.map(|header| format!("#include <{header}.h>\n")).collect();
    for flags in [&[][..], &["-std=c11"], &["-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2"]] {
        let ended = run(Command::new("gcc").args(flags).args(["-E", "-P", "-x", "c", "-"]), includes.as_bytes());
        assert_eq!(ended.status, Some(0), "{}", ended.err);
        let wanted = gcc_typedefs(&ended.out);
        assert!(wanted.len() > 200);
        assert_eq!(typedefs(&ended.out), wanted);
    }
}

#[test]
fn sqlite_parses_and_has_gccs_typedefs() {
    let text = preprocessed_sqlite();
    assert_eq!(typedefs(&text), gcc_typedefs(&text));
}

#[test]
fn gcc_agrees_with_the_cases_of_scope() {
    for (text, is_valid) in tlr_tests::c_cases() {
        let ended = run(Command::new("gcc").args(["-fsyntax-only", "-x", "c", "-"]), text.as_bytes());
        assert_eq!(ended.status == Some(0), is_valid, "{text}\n{}", ended.err);
    }
}

#[test]
fn one_slip_in_real_c_nearly_always_gives_one_error() {
    let counts =
        tlr_tests::mutants::c_programs().map(|(_, files)| tlr_tests::mutants::errors_of_c11(&files, 60)).concat();
    let single = counts.iter().filter(|&&errors| errors == 1).count();
    assert!(single * 10 >= counts.len() * 9, "{single} of {}: {counts:?}", counts.len());
}
