//! Tables as spreadsheets, surveys and other programs lay them out.

use super::packing::{ods_of, xlsx, xlsx_of, zip};
use super::*;

fn texts(cells: &[&str]) -> String {
    cells.iter().map(|cell| format!("<c t='inlineStr'><is><t>{cell}</t></is></c>")).collect()
}

fn sheet(rows: impl IntoIterator<Item = String>, after: &str) -> Vec<u8> {
    let rows: String = rows.into_iter().map(|row| format!("<row>{row}</row>")).collect();
    xlsx_of(&[("data", format!("{rows}</sheetData>{after}"))], &[], false)
}

#[test]
fn names_in_several_rows_are_joined() {
    let rows = "a,1.5,2,3,4,9\nb,2.5,3,4,5,8\nc,3.5,4,5,6,7\n";
    let joined = "plot|Spring N|Spring P|Autumn N|Autumn P|yield";
    for (header, expected) in [
        ("plot,Spring,,Autumn,,yield\n,N,P,N,P,\n", joined),
        (",Spring,,Autumn,,\nplot,N,P,N,P,yield\n", joined),
        ("Trial of 2020,,,,,\n,,,,,\nplot,Spring,Spring,Autumn,Autumn,yield\nplot,N,P,N,P,yield\n", joined),
        (",Soil,,Crop,,\nplot,N,P,height,mass,yield\n", "plot|Soil N|Soil P|Crop height|Crop mass|Crop yield"),
        (",2020,,2021,,\nplot,N,P,N,P,yield\n", "plot|2020 N|2020 P|2021 N|2021 P|yield"),
        (
            ",Soil,,Leaf,,\n,Spring,,Spring,,\nplot,N,P,N,P,yield\n",
            "plot|Soil Spring N|Soil Spring P|Leaf Spring N|Leaf Spring P|yield",
        ),
        ("Prepared by,,Finance dept,,,\nplot,a,b,c,d,e\n", "plot|a|b|c|d|e"),
        ("plot,N,,P,,yield\n,2020,2021,2020,2021,\n", "plot|N 2020|N 2021|P 2020|P 2021|yield"),
        (",N,N,P,P,K\n,min,max,min,max,min\nplot,,,,,\n", "plot|N min|N max|P min|P max|K min"),
        ("Station:,Ekby,,,,\nplot,a,b,c,d,e\n", "plot|a|b|c|d|e"),
        ("plot,a,b,c,d,e\n,kg,kg,cm,cm,t\n", "plot|a|b|c|d|e"),
    ] {
        let summary = read(format!("{header}{rows}"));
        assert_eq!((&*names(&summary), summary.rows), (expected, 3), "{header}");
        assert_eq!(kinds(&summary), "text number integer integer integer integer", "{header}");
    }
    let one_row = read_otherwise(format!(",Spring,,Autumn,,\nplot,N,P,N,P,yield\n{rows}"), "joined_header");
    assert_eq!(names(&one_row), "plot|N|P|N_2|P_2|yield");
}

#[test]
fn rows_that_describe_the_columns_are_no_data() {
    let rows = "1,2.5,oak\n2,3.5,ash\n3,4.5,oak\n4,5.5,elm\n";
    let ids = r#""{""ImportId"":""QID1""}""#;
    for described in [
        "How old is it?,How tall is it?,Which kind is it?\n".to_owned(),
        format!("How old is it?,How tall is it?,Which kind is it?\n{ids},{ids},{ids}\n"),
        "continuous,continuous,discrete\n,,class\n".to_owned(),
        "c,c,d\n,,\n".to_owned(),
        ",Open-Ended Response,Response\n".to_owned(),
        "c,c,oak ash elm\nmeta,,class\n".to_owned(),
    ] {
        let summary = read(format!("Q1,Q2,Q3\n{described}{rows}"));
        assert_eq!(
            (&*names(&summary), &*kinds(&summary), summary.rows),
            ("Q1|Q2|Q3", "integer number text", 4),
            "{described}"
        );
    }
    // A first row of placeholders is a row.
    for first in ["absent,absent,oak", "<1,<0.5,yew", "unknown,refused,yew", "Prefer not to say,1.5,yew"] {
        assert_eq!(read(format!("Q1,Q2,Q3\n{first}\n{rows}")).rows, 5, "{first}");
    }
    assert_eq!(read("Q1,Q2\nWhat is your age?,Where do you live?\n25-29,Ekby\n18-21,Alm\n25-29,Alm\n").rows, 3);
}

#[test]
fn arff_names_its_columns_and_categories() {
    let many: String = (0..12_000).map(|place| format!("@attribute unused_{place} real\n")).collect();
    let header = "% Trees, made up\n@RELATION t\n@attribute 'girth, cm' REAL\n@attribute\tsite {1,2,3}\n@attribute kind{'a b',c}\n";
    let summary = read(format!("{header}@data\n% first, of three, rows\n1.5,1,'a b'\n?, 2, c\n2.5,3,'it\\'s'\n%\n%\n"));
    assert_eq!((&*names(&summary), &*kinds(&summary)), ("girth, cm|site|kind", "number text text"));
    assert_eq!(json!(summary.head), json!([[1.5, "1", "a b"], [null, "2", "c"], [2.5, "3", "it's"]]));
    let wide = read(format!("{header}{many}@data\n1.5,1,c{}\n", ",0".repeat(12_000)));
    assert_eq!((wide.rows, &*wide.columns[12_002].name), (1, "unused_11999"));
    let sparse = try_read(format!("{header}@data\n{{0 1.5, 2 c}}\n"), json!({})).err().unwrap();
    assert!(sparse.message.contains("sparse ARFF"), "{sparse}");
}

#[test]
fn totals_are_left_out_only_if_they_add_up() {
    let groups = |total: &dyn Fn(&str, u32) -> String, rows: u32| {
        let group = |name| {
            (1..=rows).map(|row| format!("{name},x{row},{row}\n")).collect::<String>()
                + &total(name, rows * (rows + 1) / 2)
        };
        format!("region,shop,sales\n{}{}Grand Total,,{}\n", group("North"), group("South"), rows * (rows + 1))
    };
    let labelled = groups(&|name, sum| format!("{name} Total,,{sum}\n"), 4);
    for (text, rows) in [
        (labelled.clone(), 8),
        (groups(&|name, sum| format!("{name},Subtotal,{sum}\n"), 4), 8),
        (groups(&|name, sum| format!("{name} Total,,{sum}\n"), 1500), 3000),
        (groups(&|name, _| format!("{name} Total,x9,7\n"), 4), 10),
        (groups(&|name, sum| format!("Sub Total ({name}),,{sum}\n"), 4), 8),
        (groups(&|name, sum| format!("{name},All,{sum}\n"), 4), 8),
        (groups(&|name, _| format!("{name} Total,,\n"), 4), 8),
        (groups(&|name, sum| format!("{name},Total,{sum}\n"), 1500), 3000),
        (labelled.replace("South", "Total Wine"), 8),
        (
            format!(
                "patient,test,value\n{}",
                "1,Direct bilirubin,2\n1,Indirect bilirubin,3\n1,Total bilirubin,5\n".repeat(4)
            ),
            12,
        ),
        (format!("band,albums,awards\n{}Sum 41,5,\nCount Basie,7,\n", "Abba,9,12\n".repeat(2000)), 2002),
    ] {
        assert_eq!(read(&text).rows, rows, "{}", &text[..150]);
    }
    assert_eq!(read_otherwise(labelled, "totals_left_out").rows, 10);
}

#[test]
fn notes_under_a_sheets_table_are_left_out() {
    let table = [
        json!(["town", "area", "people"]),
        json!(["Ekby", 1.5, 20]),
        json!(["Alm", 2.5, 30]),
        json!(["Lund", 3.5, 40]),
    ];
    for notes in [
        json!([["Counted by the survey in spring."], ["Areas include lakes and rivers"], ["Provisional"]]),
        json!([[], ["Notes"], ["1", "Includes the islands off the coast"], ["Updated:", 2021]]),
        json!([["Provisional figures"], ["Excludes Wales"], ["Contact: the survey"]]),
        json!([["Notes"], ["1", "Provisional figures for the year"], ["Source: the survey"]]),
        json!([[], ["Mean", 2.5, 30], ["SD", 1, 10]]),
        json!([[], [null, "Source: the survey"], [null, "All figures are rounded to tens."]]),
    ] {
        let rows: Value = table.iter().chain(notes.as_array().unwrap()).cloned().collect();
        let summary = read(xlsx(&[("data", rows)]));
        assert_eq!((summary.rows, &*kinds(&summary)), (3, "text number integer"), "{notes}");
    }
    for last in ["The Lord of the Rings,,,", "Zoe,,,did not turn up for the test"] {
        assert_eq!(read(format!("name,a,b,remark\n{}{last}\n", "Ann,1,2,ok\n".repeat(5))).rows, 6, "{last}");
    }
}

#[test]
fn a_cell_that_is_merged_downwards_fills_its_rows() {
    let expected = json!([["North", 1, "wet"], ["North", 2, "wet"], ["South", 3, "wet"], ["South", 4, null]]);
    let row = |field, plot, soil| format!("{}<c><v>{plot}</v></c>{}", texts(&[field]), texts(&[soil]));
    let rows = [
        texts(&["field", "plot", "soil"]),
        row("North", 1, "wet"),
        row("", 2, ""),
        row("South", 3, ""),
        row("", 4, ""),
    ];
    let merges = ["A2:A3", "A4:A900", "C2:C4"].map(|area| format!("<mergeCell ref='{area}'/>")).concat();
    assert_eq!(json!(read(sheet(rows, &format!("<mergeCells>{merges}</mergeCells>"))).head), expected);

    let cell = |text: &str, rows| {
        format!("<table:table-cell table:number-rows-spanned='{rows}'><text:p>{text}</text:p></table:table-cell>")
    };
    let covered = || "<table:covered-table-cell/>".to_owned();
    let rows = [
        [cell("field", 1), cell("plot", 1), cell("soil", 1)],
        [cell("North", 2), cell("1", 1), cell("wet", 3)],
        [covered(), cell("2", 1), covered()],
        [cell("South", 2), cell("3", 1), covered()],
        [covered(), cell("4", 1), cell("", 1)],
    ];
    let rows = rows.map(|cells| format!("<table:table-row>{}</table:table-row>", cells.concat())).concat();
    assert_eq!(json!(read(ods_of(&[("data", rows)])).head), expected);
}

#[test]
fn percent_text_and_uncalculated_formulas_are_not_taken_at_face_value() {
    let row = |share: &str, result: u32| {
        format!("{share}<c><f>1+1</f><v>0</v></c><c><f>1+1</f></c><c><f>1+1</f><v>{result}</v></c>")
    };
    let rows = [
        texts(&["share", "zeroed", "empty", "calculated"]),
        row(&texts(&["7.5 %"]), 0),
        row("<c s='5'><v>0.4</v></c>", 2),
    ];
    let summary = read(sheet(rows, ""));
    assert_eq!(json!(summary.head), json!([[0.075, null, null, 0], [0.4, null, null, 2]]));
    assert!(messages(&summary).contains(r#"formulas in "zeroed" and "empty" of"#), "{}", messages(&summary));
}

#[test]
fn a_last_cell_that_is_seldom_filled_shifts_no_name() {
    let summary = read("name,size\na,1,\nb,2,late\nc,3,\nd,4,\n");
    assert_eq!((&*names(&summary), summary.columns[1].sum), ("name|size|column_3", Some(10.0)));
}

#[test]
fn births_lie_in_the_past_and_other_readings_are_offered() {
    let years = |name: &str, years: std::ops::Range<i32>| {
        format!("{name},n\n{}", years.map(|year| format!("1/13/{year:02},1\n")).collect::<String>())
    };
    let ends = |summary: Summary| json!([summary.columns[0].min, summary.columns[0].max]);
    assert_eq!(ends(read(years("DOB", 22..45))), json!(["1922-01-13", "1944-01-13"]));
    assert_eq!(ends(read(years("due", 22..45))), json!(["2022-01-13", "2044-01-13"]));
    assert_eq!(ends(read(years("day", 22..99))), json!(["1922-01-13", "1998-01-13"]));
    assert_eq!(ends(read_otherwise(years("due", 31..45), "two_digit_years")), json!(["1931-01-13", "1944-01-13"]));

    let stamps = "at,n\n2021-01-04T00:30+01:00,1\n";
    assert_eq!(read_otherwise(stamps, "time_zones").head[0][0], "2021-01-03 23:30:00");
    assert_eq!(try_read(stamps, json!({"types": {"at": "date"}})).unwrap().summary.head[0][0], "2021-01-04");
    assert_eq!(read_otherwise("x\n1\ninf\nNA\n2\n", "infinity").columns[0].missing, 2);
}

#[test]
fn parts_are_stacked_in_any_case_and_a_sample_is_not() {
    let part = |header: &str, rows: &mut dyn Iterator<Item = u32>| {
        format!("{header}\n{}", rows.map(|row| format!("{row},{}\n", row % 7)).collect::<String>())
    };
    let whole = part("Id,Size", &mut (0..300));
    let (sample, other) = (part("Id,Size", &mut (0..300).step_by(10)), part("ID,size", &mut (300..330)));
    let files = [("a.csv", whole), ("b.csv", sample), ("c.csv", other)];
    let summary = read(zip(&files));
    assert_eq!((summary.rows, &*names(&summary), summary.columns[1].missing), (330, "Id|Size", 0));

    let indexed =
        part(",Id,Size", &mut (0..0)) + &(0..40).map(|id| format!("{id},{id},{}\n", id % 7)).collect::<String>();
    for sample in [part("\"Id\",\"Size\"", &mut (0..200)), part("Id,Size", &mut (295..305)), indexed] {
        let later = part("Id,Size", &mut (300..500));
        assert_eq!(read(zip(&[("a.csv", files[0].1.clone()), ("b.csv", later), ("first10.csv", sample)])).rows, 500);
    }

    let host = MemoryHost::new(files.iter().map(|(name, text)| MemoryFile::new(name, text.as_bytes())));
    let sources = group(&files.each_ref().map(|file| file.0.to_owned()), &host).unwrap();
    assert_eq!(json!(sources.iter().map(|it| &it.files).collect::<Vec<_>>()), json!([["a.csv", "c.csv"], ["b.csv"]]));
}
