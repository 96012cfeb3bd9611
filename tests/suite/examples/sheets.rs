//! The sheets that `motif -f` reads. In the tables, `<1>` to `<4>` stand for the four primers.

use super::{build, run, utf16};
use crate::support::c::{self, Program};
use crate::support::texts;
use fastrand::Rng;

const PRIMERS: [&str; 4] = [
    "ACGTTGCAAGGCTTAACC",
    "TTGACCGGATATCGCATG",
    "GGCATTACGGATCCAAGT",
    "CATGCATTTGGGAACCTA",
];

fn with_primers(text: &str) -> String {
    (PRIMERS.iter().zip(1..)).fold(text.into(), |text, (primer, number)| {
        text.replace(&format!("<{number}>"), primer)
    })
}

/// `name=bases` for each hit in these records, and standard error. A record that is a cell such as `NA` or
/// `gatA` would show a hit if that cell were searched.
fn hits_in(motif: &Program, sheet: &[u8], records: &[&str]) -> (Vec<String>, String) {
    let fasta = String::from_iter(records.iter().map(|bases| format!(">{bases}\n{bases}\n")));
    let path = motif.file("sheet", sheet);
    let (bed, notes) = run(motif, &["-df", path.to_str().unwrap()], fasta.as_bytes());
    let hit = |line: &str| {
        let fields = Vec::from_iter(line.split('\t'));
        let [start, end] = [1, 2].map(|field| fields[field].parse().unwrap());
        format!("{}={}", fields[3], &fields[0][start..end])
    };
    let mut hits = Vec::from_iter(bed.lines().map(hit));
    hits.sort();
    hits.dedup();
    (
        hits,
        notes.replace(&format!("motif: {}: ", path.display()), ""),
    )
}

fn hits(motif: &Program, sheet: &str) -> (String, String) {
    let records = [PRIMERS, ["GAATTC", "GACTC", "GATC", "AGATAA"]].concat();
    let (hits, notes) = hits_in(motif, with_primers(sheet).as_bytes(), &records);
    (hits.join(" "), notes)
}

fn assert_read(sheets: &[(&str, &str)]) {
    let motif = build("examples/motif.c");
    for (sheet, expected) in sheets {
        assert_eq!(hits(&motif, sheet).0, with_primers(expected), "{sheet}");
    }
}

fn assert_refused(motif: &Program, sheet: &str, cause: &str) {
    let path = motif.file("sheet", with_primers(sheet).as_bytes());
    for flags in ["-f", "-df"] {
        let mut command = motif.command();
        c::fail(command.arg(flags).arg(&path).arg("/dev/null"), cause);
    }
}

#[test]
fn a_sheet_is_read_as_people_save_it() {
    let sheets = [
        "matK\tGAATTC\nGATA\tGANTC",
        "matK,GAATTC\r\nGATA,GANTC\r\n,\r\n",
        "GAATTC;matK;55,5\nGANTC;GATA;60,1",
        "name\tsequence\tTm\nmatK\tgaattc\t55\nGATA\tGANTC",
        "sep=;\nMy primers;;\nNo.;Strand;Name;DNA\n1;R;matK;GAA TTC\n2;R;GATA;5'-GANTC-3'",
        "\"id\",\"note\",\"primer name\",\"seq\"\n7,\"a, \"\"b\"\"\nc\",matK,\"GAATTC\"\n8,,GATA,GANTC",
        "No,Primer,\"Sequence\n(5'-3')\"\n\"\",\"\",\"\"\n1,matK,5′-GAA-TTC-3′\n2,GATA,G^ANTC",
        "Name,Sequence\n,(5'-3')\nmatK,GAATTC\nGATA,GA[CT]TC",
        "名前,配列\nmatK,GAATTC\nGATA,GANTC",
    ];
    assert_read(&sheets.map(|sheet| (sheet, "GATA=GACTC matK=GAATTC")));
}

#[test]
fn the_header_chooses_the_columns() {
    assert_read(&[
        ("Primer,Sequence,Target\na,<1>,gatA", "a=<1>"),
        ("Primer,Sequence,Target\nGATA,<1>,<2>", "GATA=<1>"),
        ("Name,Primer,Target\na,GATC,GATA", "a=GATC"),
        ("Motif,Sequence\nGACTC,WGATAR", "GACTC=AGATAA"),
        ("Name,Sequence,Site\na,<1>,GAATTC", "a=<1>"),
        ("Name,Sequence,Reverse complement\na,<1>,<2>", "a=<1>"),
        ("Name,Guide sequence,PAM sequence\na,<1>,AGG", "a=<1>"),
        ("Name,Seq,Sequence length\na,<1>,18", "a=<1>"),
        ("Name,Sequence,Probe\na,<1>,", "a=<1>"),
        ("Name,F,R\na,NA,<1>", "a_R=<1>"),
        ("Name,Spacer,Probe\na,<1>,NA", "a=<1>"),
        ("Name,Oligo,Primer mix\na,<1>,-", "a=<1>"),
        ("\tSequence\na\t<1>", "a=<1>"),
        (
            "Gene,F,R,Probe sequence,Amplicon\na,<1>,<2>,<3>,<4>",
            "a_F=<1> a_Probe sequence=<3> a_R=<2>",
        ),
        ("Project:,qPCR primers\nName,Sequence\na,<1>", "a=<1>"),
    ]);
}

#[test]
fn names_come_from_the_nearest_column_of_names_on_the_left() {
    let pair = "f=<1> r=<2>";
    assert_read(&[
        (
            "Forward name,Forward sequence,Reverse name,Reverse sequence\nf,<1>,r,<2>",
            pair,
        ),
        ("F primer,Sequence,R primer,Sequence\nf,<1>,r,<2>", pair),
        ("F ID,F seq,R ID,R seq\nf,<1>,r,<2>", pair),
        (
            "Plate Name,Well,Sequence Name,Sequence\nP,A1,a,<1>\nP,A2,,",
            "a=<1>",
        ),
        ("Gene name,Oligo name,Sequence\ng,a,<1>", "a=<1>"),
        ("Well,Label,Sequence\nA1,a,<1>", "a=<1>"),
        ("Primer,Primer mix,Sequence\na,A,<1>", "a=<1>"),
        ("Sequence,Note,Gene\n<1>,,a\n<2>,new,b", "a=<1> b=<2>"),
        ("Primer,Primer type,Sequence\na,outer,<1>", "a=<1>"),
        ("Sequence,Note,Name\n<1>,new,a", "a=<1>"),
        ("Gene,F,Note,R\na,<1>,new,<2>", "a_F=<1> a_R=<2>"),
        ("Primer,Sequence,Tm\n,,deg C\na,<1>,55", "a=<1>"),
        ("Name,Sequence\n,<1>", "<1>=<1>"),
    ]);
}

#[test]
fn the_common_forms_without_a_header_are_read() {
    assert_read(&[
        (
            "chr\t1\t8\tp1\t1\t+\t<1>\nchr\t9\t20\tp2\t1\t-\t<2>",
            "p1=<1> p2=<2>",
        ),
        (
            "# scheme\nc.3\t1\t8\tp1\tpool_1\t+\t<1>\tpw=1;gc=2",
            "p1=<1>",
        ),
        ("My scheme\nchr\t1\t8\tp1\t1\t+\t<1>", "p1=<1>"),
        ("a\t\t<1>\nb\t\t\t<2>", "a=<1> b=<2>"),
        ("a\t\tGATC\t55\nb\t\t\tGANTC\t60", "a=GATC b=GACTC"),
        ("Name\tSequence\na\t\t<1>\nb\t\t\t<2>", "a=<1> b=<2>"),
        ("a\t<1>\t<2>\nb\t\t<3>", "a_2=<1> a_3=<2> b_3=<3>"),
        ("a,<1>,gatA\nb,<2>,GATA", "a=<1> b=<2>"),
        ("a,<1>,adds a GAATTC site", "a=<1>"),
        ("a\t<1>\t25nm\tSTD", "a=<1>"),
        ("a,rat,GATC", "a=GATC"),
        ("GATA,WGATAR", "GATA=AGATAA"),
        ("primer1,GATC\nprimer2,GANTC", "primer1=GATC primer2=GACTC"),
        ("\"a\tb\",<1>\nGANTC", "GANTC=GACTC a b=<1>"),
    ]);
}

#[test]
fn the_sheets_of_suppliers_and_sequencers_are_read() {
    assert_read(&[
        (
            "Sales Order,Sequence Name,Sequence Notes,Bases,Sequence,Tm\n7,a,-,18,ACG TTG CAA GGC TTA ACC,55",
            "a=<1>",
        ),
        (
            "Nr.;Oligoname;Sequenz (5'->3');5' Mod;Tm\n1;a;<1>;TAMRA;55,5",
            "a=<1>",
        ),
        (
            "name\tpool\tseq\tlength\t%gc\ttm (use 65)\na_LEFT\tpool_1\t<1>\t18\t50\t60.4",
            "a_LEFT=<1>",
        ),
        (
            "[Header],\n[Reads]\n151\n[Settings]\nAdapter,<4>\n[Data],,\n\
             Sample_ID,Sample_Name,I7_Index_ID,index,I5_Index_ID,index2\ns,,N701,<1>,S502,<2>",
            "s_index2=<2> s_index=<1>",
        ),
        (
            "[BCLConvert_Data]\nLane,Sample_ID,Index\n1,s,<1>\n[Cloud_Data]\nSample_ID,Library\ns,s_<2>",
            "s=<1>",
        ),
    ]);
}

#[test]
fn standard_error_names_the_columns() {
    let motif = build("examples/motif.c");
    assert_eq!(
        hits(&motif, "Tm,Primer,Sequence,Target\n55,a,<1>,<2>").1,
        "names from column 2 'Primer'\nmotifs from column 3 'Sequence'\nno motifs from column 4 'Target'\n"
    );
    let (_, notes) = hits(&motif, "a,pending\nb,<1>");
    assert!(notes.starts_with("line 1: taken for the header"));
}

#[test]
fn a_missing_value_is_skipped_with_a_note() {
    let motif = build("examples/motif.c");
    for cell in "NA nan NaN TBD tba TBC ND n.d. N/A n.a. None NULL - -- — ? .".split(' ') {
        for (sheet, expected, line) in [
            ("Name,Sequence\na,@\nb,<1>\nc,@", "b=<1>", 4),
            ("Name,F,R\na,<1>,@", "a_F=<1>", 2),
            ("a,@\nb,<1>", "b=<1>", 1),
            ("a,<1>,@\nb,<2>,<3>", "a_2=<1> b_2=<2> b_3=<3>", 1),
            ("Sequence\n<1>\n@", "<1>=<1>", 3),
        ] {
            let (found, notes) = hits(&motif, &sheet.replace('@', cell));
            assert_eq!(found, with_primers(expected), "{cell} in {sheet}");
            assert!(notes.contains(&format!("line {line}: skipped '{cell}'")));
        }
    }
}

#[test]
fn a_dye_or_modification_is_refused_with_its_line_and_column() {
    let motif = build("examples/motif.c");
    for probe in [
        "ACGTTGCA-TAMRA",
        "TAMRA-ACGTTGCA",
        "ACGTTGCA MGB",
        "ACG TTG CAA-MGB",
        "/56-FAM/ACGTTGCA",
        "/56-FAM/ACGTT/ZEN/GCAAGG/3IABkFQ/",
        "FAM-ACGTTGCA-BHQ1",
        "5'-6-TAMRA-ACGTTGCA-3'",
        "5'-ACGTTGCA-Cy3",
        "5'-ACGTTGCA-C3",
        "5'-ACGTTGCACy3",
        "[Btn]ACGTTGCA",
        "A*C*GTTGCA",
        "+A+CGTTGCA",
        "GCAUUCGAdTdT",
    ] {
        for (sheet, line, column) in [
            ("Name,Sequence\na,<1>\nb,@", 3, 2),
            ("Name,Forward,Reverse,Probe\na,<1>,<2>,@", 2, 4),
            ("a,<1>,@", 1, 3),
        ] {
            let sheet = sheet.replace('@', probe);
            assert_refused(&motif, &sheet, &format!("line {line}: "));
            assert_refused(&motif, &sheet, &format!("column {column} "));
        }
    }
}

#[test]
fn a_header_alone_has_no_motifs() {
    let motif = build("examples/motif.c");
    for sheet in [
        "Name,Sequence,Tm",
        "name\tseq\tTM\n\t\t",
        "Name,Forward,Reverse,GC",
        "chrom,start,end,name,pool,strand,sequence",
    ] {
        let (found, notes) = hits(&motif, sheet);
        assert!(
            found.is_empty() && notes.ends_with("has no motifs\n"),
            "{sheet}"
        );
    }
}

#[test]
fn any_other_sheet_is_refused_with_the_cause() {
    let motif = build("examples/motif.c");
    for (sheet, cause) in [
        ("a\tGAATXC\nb\tGACTC", "line 1: 'X' in column 2"),
        (
            "Name,Sequence,Gene\na,MEEPQ,GATA",
            "line 2: 'E' in column 2",
        ),
        ("a,GAATTC\nb,,7", "line 2: this row has no sequence"),
        (
            "Name,Seq\na,<1>\nb,,<2>",
            "line 3: this row has no sequence",
        ),
        ("Name,Seq\na,no primer\nb,<1>", "line 2: 'o' in column 2"),
        ("Primer,Target\na,gatA\nb,matK\nc,ACTB", "no column"),
        ("a,1\nb,2", "no column"),
        ("a,GATC,GATA", "no column"),
        ("WGATAR,GATA", "no column"),
        ("chr\t1\t8\tp1\t1\t+", "no column"),
        ("[Data],", "no column"),
        ("a,GAATTC\n\"b,GACTC", "line 2: a quote"),
        ("matK GAATTC", "line 1: if this is a name"),
    ] {
        assert_refused(&motif, sheet, cause);
    }
}

/// Columns that never give motifs, with cells that could pass for them.
const OTHER_COLUMNS: [(&str, &[&str]); 6] = [
    ("Target", &["gatA", "GATA", "ACTB", "GAATTC"]),
    ("Tm", &["55,5", "60.1", "NA"]),
    ("Purification", &["STD", "Standard", "HPLC"]),
    ("Plate Name", &["P1", "CAT"]),
    ("Sequence notes", &["", "-", "a \"new\" one;\nsee GAATTC"]),
    ("Strand", &["+", "-", "R"]),
];

#[test]
fn random_sheets_with_a_header_give_just_their_sequences() {
    let (motif, mut rng) = (build("examples/motif.c"), Rng::with_seed(1));
    for _ in 0..200 {
        let mut others = OTHER_COLUMNS.to_vec();
        rng.shuffle(&mut others);
        others.truncate(rng.usize(..=others.len()));
        let mut places = Vec::from_iter(0..others.len() + 2);
        rng.shuffle(&mut places);
        let names = *rng
            .choice(&["Name", "Oligo name", "Sequence Name"])
            .unwrap();
        let sequences = *rng
            .choice(&["Sequence", "SEQ", "Primer", "Sequence (5'-3')"])
            .unwrap();
        let headings = others.iter().map(|other| other.0);
        let mut rows = vec![Vec::from_iter(
            [names, sequences]
                .into_iter()
                .chain(headings)
                .map(String::from),
        )];
        let (mut records, mut expected) = (vec![String::from("GATAGAATTCACTCAT")], Vec::new());
        for number in 0..rng.usize(1..6) {
            let bases = c::text(&texts::random(&mut rng, b"ACGT", 20));
            let cell = match rng.u8(..5) {
                0 if number > 0 => "NA".into(),
                1 => format!("5'-{}-3'", bases.to_lowercase()),
                2 => format!("{} {}", &bases[..10], &bases[10..]),
                _ => bases.clone(),
            };
            expected.extend((cell != "NA").then(|| format!("p{number}={bases}")));
            records.push(bases);
            let rest = others
                .iter()
                .map(|other| rng.choice(other.1).unwrap().to_string());
            rows.push(
                [format!("p{number}"), cell]
                    .into_iter()
                    .chain(rest)
                    .collect(),
            );
        }

        let (separator, quotes_all) = (*rng.choice(&["\t", ",", ";"]).unwrap(), rng.bool());
        let quoted =
            |cell: &String| match quotes_all || cell.contains(separator) || cell.contains('"') {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.clone(),
            };
        let line = |row: &Vec<String>| {
            Vec::from_iter(places.iter().map(|&place| quoted(&row[place]))).join(separator)
        };
        let line_end = *rng.choice(&["\n", "\r\n", "\r"]).unwrap();
        let sheet = Vec::from_iter(rows.iter().map(line)).join(line_end);
        let saved = match rng.u8(..3) {
            0 => utf16(&sheet, u16::to_le_bytes),
            1 => format!("\u{FEFF}{sheet}").into_bytes(),
            _ => sheet.clone().into_bytes(),
        };
        let records = Vec::from_iter(records.iter().map(String::as_str));
        assert_eq!(hits_in(&motif, &saved, &records).0, expected, "{sheet}");
    }
}
