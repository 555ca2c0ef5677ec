//! The line markers that the preprocessor leaves: `# 40 "main.c" 2`, or `#line 40`.

/// Says where each line of a preprocessed text came from.
pub struct Markers<'t> {
    text: &'t str,
    /// The offset of the line after each marker, with its file and number.
    all: Vec<(usize, String, usize)>,
}

fn marker(line: &str) -> Option<(usize, Option<String>)> {
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    let rest = rest.strip_prefix("line").unwrap_or(rest).trim();
    let (number, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let path = rest.trim_start().strip_prefix('"').and_then(|quoted| quoted.rsplit_once('"'));
    Some((number.parse::<u32>().ok()? as usize, path.map(|(path, _)| path.replace("\\\"", "\"").replace("\\\\", "\\"))))
}

impl<'t> Markers<'t> {
    /// `path` holds until the first marker.
    pub fn new(path: &str, text: &'t str) -> Self {
        let (mut all, mut offset) = (vec![(0, path.to_string(), 1)], 0);
        for line in text.split_inclusive('\n') {
            offset += line.len();
            if let Some((number, path)) = marker(line) {
                all.push((offset, path.unwrap_or_else(|| all[all.len() - 1].1.clone()), number));
            }
        }
        Self { text, all }
    }

    /// The file and line of an offset.
    pub fn origin(&self, offset: usize) -> (String, usize) {
        let (from, path, first) = &self.all[self.all.partition_point(|(from, ..)| *from <= offset) - 1];
        (path.clone(), first + memchr::memchr_iter(b'\n', &self.text.as_bytes()[*from..offset]).count())
    }
}
