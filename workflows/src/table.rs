//! CSV, as spreadsheets save and open it.

use anyhow::Result;

/// One row that is not blank.
pub(crate) struct Row {
    /// From 1.
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column with this heading, in any letter case.
    pub fn column(&self, heading: &str) -> Option<usize> {
        self.cells.iter().position(|cell| cell.eq_ignore_ascii_case(heading))
    }
}

/// The separator is the comma, the semicolon or the tab, whichever the first line has most of. Excel may name it in a line before that.
pub(crate) fn rows(text: &str) -> Result<Vec<Row>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let unquoted: String = first.split('"').step_by(2).collect();
    let separator =
        [b'\t', b';', b','].into_iter().max_by_key(|&it| unquoted.matches(char::from(it)).count()).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(separator);
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).into_records().skip(first.starts_with("sep=").into()) {
        let record = record?;
        let start = record.position().map_or(0, |it| it.byte() as usize);
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count() as u64;
        let line = record.position().map_or(0, csv::Position::line) + blank_lines;
        rows.extend(
            record
                .iter()
                .any(|cell| !cell.is_empty())
                .then(|| Row { line, cells: record.iter().map(str::to_owned).collect() }),
        );
    }
    Ok(rows)
}

fn is_risky(text: &str) -> bool {
    text.trim_start_matches([' ', '\'']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Spreadsheets run a cell that starts like a formula. A leading apostrophe keeps it text.
pub fn inert(text: &str) -> String {
    format!("{}{text}", if is_risky(text) { "'" } else { "" })
}

/// The reverse of [`inert`].
pub(crate) fn as_it_was(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_risky(text)).unwrap_or(cell)
}

/// One row, with its end of line.
pub fn line(cells: impl IntoIterator<Item = String>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("writing to memory cannot fail");
    writer.into_inner().expect("writing to memory cannot fail")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_save_a_list_gives_the_same_cells() {
        for (text, line) in [("a,b\n\"x, y\",2\n", 2), ("sep=;\r\na;b\r\n;\r\nx, y; 2", 4), ("a\tb\r\rx, y\t2\r", 3)] {
            let rows = rows(text).unwrap();
            assert!(rows.len() == 2 && rows[0].column("B") == Some(1) && rows[1].cells == ["x, y", "2"], "{text:?}");
            assert_eq!(rows[1].line, line, "{text:?}");
        }
    }

    #[test]
    fn a_formula_stays_text_and_comes_back() {
        assert_eq!(inert("=1+1"), "'=1+1");
        assert!(["=1+1", "'=2", "'tis", "mug"].into_iter().all(|text| as_it_was(&inert(text)) == text));
    }
}
