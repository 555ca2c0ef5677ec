//! The line markers that the preprocessor leaves: `# 40 "main.c" 2`, or `#line 40`.

/// Says where each line of a preprocessed text came from.
pub struct Markers {
    line_starts: Vec<usize>,
    /// The index of the line after each marker, with its file and number.
    all: Vec<(usize, String, usize)>,
}

fn marker(line: &str) -> Option<(usize, Option<String>)> {
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    let rest = rest.strip_prefix("line").unwrap_or(rest).trim();
    let (number, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let path = rest.trim_start().strip_prefix('"').and_then(|quoted| quoted.rsplit_once('"'));
    Some((number.parse::<u32>().ok()? as usize, path.map(|(path, _)| path.replace("\\\"", "\"").replace("\\\\", "\\"))))
}

impl Markers {
    /// `path` holds until the first marker.
    pub fn new(path: &str, text: &str) -> Self {
        let (mut all, mut line_starts) = (vec![(0, path.to_string(), 1)], vec![0]);
        for (index, line) in text.split_inclusive('\n').enumerate() {
            line_starts.extend(line.ends_with('\n').then(|| line_starts[index] + line.len()));
            if let Some((number, path)) = marker(line) {
                all.push((index + 1, path.unwrap_or_else(|| all[all.len() - 1].1.clone()), number));
            }
        }
        Self { line_starts, all }
    }

    /// The file and line of an offset.
    pub fn origin(&self, offset: usize) -> (String, usize) {
        let index = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let (from, path, first) = &self.all[self.all.partition_point(|(from, ..)| *from <= index) - 1];
        (path.clone(), first + index - from)
    }
}
