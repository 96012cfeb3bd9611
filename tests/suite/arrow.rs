//! Arrays of Arrow's C data interface in each layout, against a search of each row.

use crate::support::guard::{Guarded, Side};
use crate::support::{backends, texts};
use epsm::{ArrowArray, ArrowSchema, Error, Options, Pattern, Set, SetOptions};
use fastrand::Rng;
use std::ffi::{CString, c_void};
use std::ops::ControlFlow::Continue;
use std::ptr::{null, null_mut};

type Rows = [Option<Vec<u8>>];

/// An array whose buffers each end at a guard page.
struct Exported {
    schema: ArrowSchema,
    array: ArrowArray,
    _owners: (CString, Vec<*const c_void>, Vec<Guarded>),
}

unsafe extern "C" fn must_not_be_released<T>(_: *mut T) {
    std::process::abort();
}

fn export(format: &str, rows: &Rows, skipped: usize, buffers: Vec<Vec<u8>>) -> Exported {
    let mut validity = vec![0; rows.len().div_ceil(8)];
    for (row, bytes) in rows.iter().enumerate() {
        validity[row / 8] |= u8::from(bytes.is_some()) << (row % 8);
    }
    let has_nulls = rows.contains(&None);
    validity.truncate(if has_nulls { usize::MAX } else { 0 });
    let buffers = [vec![validity], buffers].concat();
    let mut pages = Vec::from_iter(buffers.iter().map(|bytes| Guarded::new(bytes.len())));
    let place = |(pages, bytes): (&mut Guarded, &Vec<u8>)| match bytes.len() {
        0 => null(),
        _ => pages.place(bytes, Side::Back).as_ptr().cast(),
    };
    let mut pointers = Vec::from_iter(pages.iter_mut().zip(&buffers).map(place));
    let format = CString::new(format).unwrap();
    Exported {
        schema: ArrowSchema {
            format: format.as_ptr(),
            name: null(),
            metadata: null(),
            flags: 0,
            n_children: 0,
            children: null_mut(),
            dictionary: null_mut(),
            release: Some(must_not_be_released),
            private_data: null_mut(),
        },
        array: ArrowArray {
            length: (rows.len() - skipped) as i64,
            null_count: -1,
            offset: skipped as i64,
            n_buffers: pointers.len() as i64,
            n_children: 0,
            buffers: pointers.as_mut_ptr(),
            children: null_mut(),
            dictionary: null_mut(),
            release: Some(must_not_be_released),
            private_data: null_mut(),
        },
        _owners: (format, pointers, pages),
    }
}

/// Null rows get bytes that would match.
fn joined(rows: &Rows, null_row: &[u8]) -> (Vec<u8>, Vec<usize>) {
    let (mut data, mut ends) = (Vec::new(), vec![0]);
    for row in rows {
        data.extend(row.as_deref().unwrap_or(null_row));
        ends.push(data.len());
    }
    (data, ends)
}

fn view(length: i32, buffer: i32, offset: i32) -> Vec<u8> {
    [length, 0, buffer, offset].map(i32::to_ne_bytes).concat()
}

/// The buffers of views. One long row in `scatter` leaves a gap or goes to another buffer.
fn view_buffers(rng: &mut Rng, rows: &Rows, scatter: usize) -> Vec<Vec<u8>> {
    let (mut views, mut data, mut current) = (Vec::new(), vec![Vec::new(); 3], 0);
    for row in rows {
        views.extend(match row {
            None => view(1000, 77, -5),
            Some(bytes) if bytes.len() <= 12 => {
                let padding = &[0; 12][bytes.len()..];
                [&(bytes.len() as i32).to_ne_bytes(), &bytes[..], padding].concat()
            }
            Some(bytes) => {
                if rng.usize(..scatter) == 0 {
                    current = rng.usize(..3);
                    data[current].extend(&b"abab"[rng.usize(..=4)..]);
                }
                let offset = data[current].len() as i32;
                data[current].extend(bytes);
                view(bytes.len() as i32, current as i32, offset)
            }
        });
    }
    let sizes = data
        .iter()
        .flat_map(|bytes| (bytes.len() as i64).to_ne_bytes());
    let sizes = Vec::from_iter(sizes);
    [vec![views], data, vec![sizes]].concat()
}

fn in_each_layout(rng: &mut Rng, rows: &Rows, skipped: usize) -> Vec<Exported> {
    let (data, ends) = joined(rows, b"abab");
    let narrow = ends.iter().flat_map(|&end| (end as i32).to_ne_bytes());
    let wide = ends.iter().flat_map(|&end| (end as i64).to_ne_bytes());
    vec![
        export("u", rows, skipped, vec![narrow.collect(), data.clone()]),
        export("Z", rows, skipped, vec![wide.collect(), data]),
        export("vu", rows, skipped, view_buffers(rng, rows, 2)),
        export("vz", rows, skipped, view_buffers(rng, rows, 600)),
    ]
}

impl Exported {
    /// The rows that a search marks in a bitmap of just the right size.
    fn marked(
        &self,
        search: impl Fn(&ArrowSchema, &ArrowArray, &mut [u8]) -> Result<(), Error>,
    ) -> Result<Vec<usize>, Error> {
        let mut bitmap = vec![
            0xA5;
            self.array
                .length
                .clamp(0, 1 << 20)
                .cast_unsigned()
                .div_ceil(8) as usize
        ];
        let outcome = search(&self.schema, &self.array, &mut bitmap);
        assert!(outcome.is_ok() || bitmap.iter().all(|&byte| byte == 0xA5));
        let is_marked = |row: &usize| bitmap[row / 8] >> (row % 8) & 1 != 0;
        outcome.map(|()| (0..8 * bitmap.len()).filter(is_marked).collect())
    }

    fn marked_by(&self, pattern: &Pattern) -> Result<Vec<usize>, Error> {
        // SAFETY: `export` made the pointers, and they live as long as `self`.
        self.marked(|schema, array, bitmap| unsafe { pattern.match_arrow(schema, array, bitmap) })
    }
}

fn check(rng: &mut Rng, arrays: &[Exported], rows: &Rows) {
    let members = [2, 5, 14].map(|longest| {
        let length = rng.usize(1..=longest);
        texts::random(rng, b"ab", length)
    });
    let matching = |has_match: &dyn Fn(&[u8]) -> bool| {
        let matches = |&row: &usize| rows[row].as_deref().is_some_and(has_match);
        Ok(Vec::from_iter((0..rows.len()).filter(matches)))
    };
    let literal = &members[rng.usize(..3)];
    let of_literal = matching(&|row| row.windows(literal.len()).any(|part| part == literal));
    let of_words = matching(&|row| {
        let mut words = row.split(|&byte| byte == b' ');
        words.any(|word| members.iter().any(|member| member == word))
    });
    for backend in backends() {
        let pattern = Pattern::with_options(literal, Options::new().backend(backend)).unwrap();
        let options = SetOptions::new().whole_words(true).backend(backend);
        let set = Set::with_options(&members, options).unwrap();
        for exported in arrays {
            assert!(exported.marked_by(&pattern) == of_literal, "{backend:?}");
            // SAFETY: `export` made the pointers, and they live as long as `exported`.
            let by_set = exported.marked(|s, a, bitmap| unsafe { set.match_arrow(s, a, bitmap) });
            assert!(by_set == of_words, "{backend:?}");
            let in_row = |(row, bytes): (usize, &Option<Vec<u8>>)| {
                Vec::from_iter(
                    set.find_iter(bytes.as_deref().unwrap_or_default())
                        .map(|found| (row, found)),
                )
            };
            let mut expected = rows.iter().enumerate().flat_map(in_row);
            let compare = |row, found| {
                assert_eq!(Some((row, found)), expected.next());
                Continue(())
            };
            // SAFETY: as above.
            let flow = unsafe { set.search_arrow(&exported.schema, &exported.array, compare) };
            assert_eq!((flow, expected.next()), (Ok(Continue(())), None));
        }
    }
}

fn random_rows(rng: &mut Rng, lengths: std::ops::RangeInclusive<usize>) -> Vec<Option<Vec<u8>>> {
    let (count, null_share) = (rng.usize(..1200) >> rng.u8(..8), rng.f32() - 0.5);
    let row = |_| {
        let length = rng.usize(lengths.clone());
        (rng.f32() >= null_share).then(|| texts::random(rng, b"aabbc ", length))
    };
    (0..count).map(row).collect()
}

#[test]
fn offsets_and_views_with_nulls_and_any_offset() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let lengths = [0..=0, 0..=12, 0..=30, 13..=20, 0..=400][seed as usize % 5].clone();
        let mut rows = random_rows(&mut rng, lengths);
        if seed % 7 == 0 {
            rows.insert(
                rows.len() / 2,
                Some(texts::random(&mut rng, b"aabbc ", 5000)),
            );
        }
        let skipped = rng.usize(..=rows.len().min(20));
        println!("seed {seed}");
        let arrays = in_each_layout(&mut rng, &rows, skipped);
        check(&mut rng, &arrays, &rows[skipped..]);
    }
}

#[test]
fn rows_of_a_fixed_size() {
    let mut rng = Rng::with_seed(1);
    for width in (0..20).chain([100]).cycle().take(100) {
        let rows = random_rows(&mut rng, width..=width);
        let skipped = rng.usize(..=rows.len().min(20));
        let (data, _) = joined(&rows, &texts::periodic(b"ab", width));
        let array = export(&format!("w:{width}"), &rows, skipped, vec![data]);
        check(&mut rng, &[array], &rows[skipped..]);
    }
}

#[test]
fn a_bad_array_is_refused_and_nothing_is_written() {
    let (pattern, rows) = (Pattern::new(b"a").unwrap(), vec![Some(Vec::new()); 1]);
    let with_view = |view: Vec<u8>| {
        let buffers = vec![view, vec![b'a'; 20], 20i64.to_ne_bytes().into()];
        export("vu", &rows, 0, buffers)
    };
    assert_eq!(with_view(view(13, 0, 7)).marked_by(&pattern), Ok(vec![0]));
    for (length, buffer, offset) in [(13, 0, 8), (13, 1, 0), (13, -1, 0), (13, 0, -1), (-1, 0, 1)] {
        let outcome = with_view(view(length, buffer, offset)).marked_by(&pattern);
        assert_eq!(outcome, Err(Error::InvalidRows));
    }
    let faults: [fn(&mut Exported); 8] = [
        |exported| exported.array.release = None,
        |exported| exported.schema.release = None,
        |exported| exported.schema.format = null(),
        |exported| exported.array.length = -1,
        |exported| exported.array.offset = -1,
        |exported| exported.array.offset = i64::MAX - 1,
        |exported| exported.array.n_buffers = 2,
        |exported| exported.array.buffers = null_mut(),
    ];
    for spoil in faults {
        let mut exported = with_view(view(13, 0, 7));
        spoil(&mut exported);
        assert_eq!(exported.marked_by(&pattern), Err(Error::InvalidRows));
    }
    let descending = [2, 1].map(i32::to_ne_bytes).concat();
    let exported = export("u", &rows, 0, vec![descending, vec![b'a'; 2]]);
    assert_eq!(exported.marked_by(&pattern), Err(Error::InvalidRows));
    for format in ["", "i", "n", "+l", "uu", "w:", "w:-1", "w:3x"] {
        let outcome = export(format, &rows, 0, Vec::new()).marked_by(&pattern);
        assert_eq!(outcome, Err(Error::Unsupported), "{format}");
    }
}
