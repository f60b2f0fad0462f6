//! Files as programs save them. Each sample has only the bytes that its type is read from.

use proptest::prelude::*;
use yiron::prelude::*;
use yiron::test::Client;
use yiron::validators::{IntoRule, file};

use crate::seeded::{check_on, runtime};

const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const XLSM: &str = "application/vnd.ms-excel.sheet.macroEnabled.12";
const OLE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0";

/// Each has a scenario of its name, whose rule allows only that type.
const TYPES: [&str; 22] = [
    "application/json",
    "application/vnd.ms-excel",
    "application/x-tar",
    "application/xml",
    "application/zip",
    "audio/*",
    "audio/mp4",
    "audio/mpeg",
    "image/*",
    "image/heic",
    "image/jpeg",
    "image/svg+xml",
    "text/*",
    "text/csv",
    "text/html",
    "text/markdown",
    "text/plain",
    "video/*",
    "video/3gpp",
    "*",
    XLSM,
    XLSX,
];

#[form]
struct Attachment {
    file: Option<UploadedFile>,
}

impl Form for Attachment {
    fn rules() -> Rules<Self> {
        TYPES.into_iter().fold(Rules::default(), |rules, name| {
            rules.and([Self::FILE], file().mime_types([name]).on(name))
        })
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        /// The code of the error, if there is one.
        #[action]
        async fn index(&self, cx: &Context, scenario: usize) -> Result<String> {
            let mut form = Attachment::new();
            form.set_scenario(TYPES[scenario]);
            assert!(form.load(cx.post()));
            form.validate(cx).await?;
            Ok(form.errors().iter().map(|error| error.code()).collect())
        }
    }
}

async fn start() -> Client {
    crate::web::start(crate::web::builder(module_path!(), "")).await
}

async fn verdict(client: &Client, allowed: &str, name: &str, content: &[u8]) -> String {
    let scenario = TYPES.iter().position(|it| *it == allowed).unwrap();
    let request = client.post(&format!("/?scenario={scenario}"));
    let response = request
        .file("Attachment[file]", name, content.to_vec())
        .await
        .unwrap();
    assert_eq!(response.status(), 200);
    response.text().into_owned()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The headers of these entries, each followed by `size` bytes.
fn zip(names: &[&str], size: usize) -> Vec<u8> {
    let entry =
        |name: &&str| [b"PK\x03\x04", &[0; 26][..], name.as_bytes(), &vec![0; size]].concat();
    names.iter().flat_map(entry).collect()
}

fn mp4(brand: &str) -> Vec<u8> {
    [
        b"\0\0\0\x14ftyp",
        brand.as_bytes(),
        b"\0\0\0\0",
        brand.as_bytes(),
    ]
    .concat()
}

#[tokio::test]
async fn an_ordinary_file_has_the_type_that_it_is_known_by() {
    let client = start().await;
    let workbook = zip(
        &["[Content_Types].xml", "_rels/.rels", "xl/workbook.xml"],
        0,
    );
    let after_thumbnail = [zip(&["docProps/thumbnail.jpeg"], 200_000), workbook.clone()].concat();
    let samples: &[(&str, &str, &[u8])] = &[
        ("text/csv", "a.csv", b"name,price\r\nTea,2\r\n"),
        ("text/plain", "a.csv", b"name,price\r\nTea,2\r\n"),
        ("text/csv", "A.CSV", b"\xef\xbb\xbfname;price\r\n"),
        ("text/csv", "a.csv", b"K\xe4se;1,5\r\n"),
        ("text/csv", "a.csv", &utf16("\u{feff}name\tprice\r\n")),
        ("text/csv", "a.csv", &utf16("name\tprice\r\n")),
        ("text/csv", "a.csv", b"BMI,age\n22,30\n"),
        ("text/csv", "a.csv", b"MAC address,host\n"),
        ("application/json", "a.json", b"{\"start\": \"%PDF\"}"),
        (
            "text/markdown",
            "a.md",
            b"<p align=\"center\">Logo</p>\n\n# Title",
        ),
        ("application/xml", "a.xml", b"<!-- Licence -->\n<project/>"),
        (
            "image/svg+xml",
            "a.svg",
            b"<svg\n  xmlns=\"http://www.w3.org/2000/svg\"/>",
        ),
        ("image/svg+xml", "a.svg", b"<!-- Generator -->\n<svg/>"),
        (
            "image/svg+xml",
            "a.svg",
            b"<?xml version=\"1.0\"?>\n<!-- c -->\n<!DOCTYPE svg [ ]>\n<svg/>",
        ),
        ("text/html", "a.htm", b"<!doctype html>\n<title>A</title>"),
        ("text/*", "a.py", b"#!/usr/bin/env python3\n"),
        (XLSM, "a.xlsm", &workbook),
        (XLSM, "a.xlsm", &zip(&["xl/workbook.xml"], 0)),
        (XLSX, "a.xlsx", &after_thumbnail),
        (XLSX, "a.xlsx", &[OLE, &utf16("EncryptedPackage")].concat()),
        ("application/vnd.ms-excel", "a.xls", OLE),
        ("application/zip", "a.zip", &zip(&["word/notes.txt"], 0)),
        (
            "application/x-tar",
            "a.tar",
            &[&b"BMW"[..], &[0; 254], b"ustar\0"].concat(),
        ),
        ("audio/mp4", "a.m4a", &mp4("mp42")),
        ("audio/*", "a.m4a", &mp4("3gp4")),
        ("audio/mpeg", "a.mp3", b"\xff\xe3\x18\xc4\0\0"),
        ("video/3gpp", "a.3gp", &mp4("3gp4")),
        ("video/*", "a.mp4", &mp4("XAVC")),
        ("image/heic", "IMG_1.HEIC", &mp4("heic")),
        ("image/jpeg", "a.jfif", b"\xff\xd8\xff\xe0\0\x10JFIF\0"),
        ("image/*", "a.dng", b"II*\0\x08\0\0\0\x01\0"),
    ];
    for (allowed, name, content) in samples {
        let found = verdict(&client, allowed, name, content).await;
        assert_eq!(
            found,
            "",
            "{name} as {allowed}: {:.60}",
            content.escape_ascii().to_string()
        );
    }
}

#[tokio::test]
async fn a_name_gives_no_type_that_the_content_cannot_have() {
    let client = start().await;
    let samples: &[(&str, &str, &[u8])] = &[
        ("image/*", "a.svg", b"<svg onload=\"alert(1)\"/>"),
        ("image/*", "a.svgz", b"\x1f\x8b\x08\0"),
        ("image/svg+xml", "a.svg", b"Hello"),
        ("image/heic", "a.heic", b"Hello"),
        ("video/*", "a.ts", b"let a = 1;"),
        ("video/*", "a.m4a", &mp4("mp42")),
        ("text/csv", "a.txt", b"a,b"),
        ("text/csv", "a.csv", b"\x01\0\0\x02"),
        ("text/csv", "a.csv", b"<img src=x onerror=alert(1)>"),
        (XLSX, "a.xlsx", &zip(&["notes.txt"], 0)),
        (XLSX, "a.xlsm", &zip(&["xl/workbook.xml"], 0)),
    ];
    for (allowed, name, content) in samples {
        assert_eq!(
            verdict(&client, allowed, name, content).await,
            "wrong_mime_type",
            "{name} as {allowed}"
        );
    }
    let samples: &[(&str, &[u8])] = &[
        ("a.php", b"GIF89a\x01\0\x01\0<?php"),
        ("a.csv", b"%PDF-1.4\n"),
        ("a.csv", b"MZ\x90\0\x03\0"),
        ("a.csv", b"#!/bin/sh\n"),
        ("a.xlsm", &zip(&["word/document.xml"], 0)),
        ("a.xlsx", OLE),
        ("a.mp4", &mp4("heic")),
    ];
    for (name, content) in samples {
        assert_eq!(
            verdict(&client, "*", name, content).await,
            "wrong_content",
            "{name}"
        );
    }
}

#[tokio::test]
async fn html_is_refused_under_any_other_name() {
    let client = start().await;
    let pages: [&[u8]; 7] = [
        b"<html><script>1</script>",
        b"\xef\xbb\xbf<!DOCTYPE html>",
        b"\n<HTML\nlang=en>",
        b"<!-- %PDF --><script>1</script>",
        b"<script/src=a.js></script>",
        b"<?xml version=\"1.0\"?><html xmlns=\"http://www.w3.org/1999/xhtml\"/>",
        &utf16("\u{feff}<html>"),
    ];
    for page in pages {
        for name in [
            "a.csv", "a.svg", "a.xlsm", "a.m4a", "a.md", "a.txt", "a.pdf",
        ] {
            let found = verdict(&client, "*", name, page).await;
            assert_eq!(found, "wrong_content", "{name}: {}", page.escape_ascii());
        }
    }
}

#[test]
fn any_bytes_get_a_verdict_and_only_markup_is_an_svg() {
    let pieces: &[&[u8]] = &[
        b"<",
        b">",
        b"<!--",
        b"-->",
        b"<?xml",
        b"?>",
        b"<!DOCTYPE ",
        b"<svg",
        b"html",
        b" ",
        b":",
        b"\xff\xfe",
        b"\0",
        b"\xc3",
        b"PK\x03\x04",
        b"ftyp",
        b"\0\0\0\x10",
    ];
    let pieces = prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..12);
    let runtime = runtime();
    let client = runtime.block_on(start());
    check_on(&runtime, pieces, async |pieces| {
        let content = pieces.concat();
        let is_svg = verdict(&client, "image/svg+xml", "a.svg", &content)
            .await
            .is_empty();
        assert!(!is_svg || pieces.contains(&&b"<svg"[..]));
        assert_ne!(verdict(&client, "image/*", "a.svg", &content).await, "");
    });
}
