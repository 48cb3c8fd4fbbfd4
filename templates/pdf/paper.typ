// The clearing house style of every PDF. dmsite/pdf.py supplies the blocks. Their strings are shown, never evaluated.
#let paper = json(bytes(sys.inputs.paper))

#let (ink, muted, rule, wash) = (rgb("#171c26"), rgb("#566072"), rgb("#dfe3e9"), rgb("#f4f5f7"))
#let (navy, accent) = (rgb("#1f3a5f"), rgb("#2353b8"))
#let (warning, warning-wash) = (rgb("#7d4d00"), rgb("#fdf2d9"))

// A very long word may break between any two letters, so that it stays in its column.
#let long-word = regex("[!-~\u{a1}-\u{52f}]{19,}")
#let amount = regex("^\(?[\d,.]+[).,:]*$")
#let words(string) = if string.contains(long-word) {
  show long-word: word => if word.text.contains(amount) { word } else { word.text.clusters().map(box).join() }
  string
} else { string }

// An amount stays on one line with its currency.
#let prose(string) = {
  show regex("\b[A-Z]{3} −?\d[\d,.]*\d"): box
  words(string)
}

#let shortened(string, most) = {
  let letters = string.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { letters.join() }
}

#set document(
  title: if paper.drill { "DRILL: " } + paper.title + ": " + paper.subject,
  author: paper.house,
)
#set text(
  font: ("Liberation Sans", "Arial", "Helvetica", "Noto Sans", "DejaVu Sans", "Noto Sans CJK SC", "Libertinus Serif"),
  size: 9.5pt, fill: ink, lang: "en", region: "gb", ligatures: false, hyphenate: false, number-width: "tabular",
)
#set par(leading: 0.6em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 24mm, bottom: 22mm),
  background: if paper.drill {
    place(top, block(width: 100%, height: 9mm, fill: warning-wash, align(center + horizon, text(
      fill: warning, weight: "bold", size: 9pt, "DRILL. This is a rehearsal: no contract is formed and no money moves.",
    ))))
  },
  header: context {
    set text(size: 8pt, fill: muted)
    grid(
      columns: (1fr, auto), column-gutter: 1em,
      text(weight: "bold", fill: navy, shortened(paper.house, 50)),
      if here().page() > 1 { paper.title + " · " + shortened(paper.subject, 45) } else { paper.issued },
    )
  },
  footer: context {
    set text(size: 7.5pt, fill: muted)
    grid(
      columns: (1fr, auto), column-gutter: 1em, stroke: (top: 0.5pt + rule), inset: (top: 5pt),
      shortened(paper.readers, 110), [Page #counter(page).display("1 of 1", both: true)],
    )
  },
)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 1): set block(above: 2em, below: 0.9em)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading.where(level: 2): set block(above: 1.7em, below: 0.8em)

#let footnote(string) = block(above: 1.3em, text(size: 8pt, fill: muted, words(string)))

// What is short is kept on one page. What might not fit on one must be free to break.
#let is-tall(strings) = strings.map(each => each.len() + 60 * each.matches("\n").len()).sum(default: 0) > 900

#let data-table(part) = if part.rows != () {
  set text(size: if part.columns.len() > 7 { 7.5pt } else { 8.3pt })
  set par(leading: 0.45em)
  let wraps = part.columns.any(column => column.wraps)
  let width(column) = if column.wraps or not wraps { (column.letters + 4) * 1fr } else { auto }
  let (body, last) = if part.total { (part.rows.slice(0, -1), part.rows.last()) } else { (part.rows, ()) }
  // A unit goes under its heading, which keeps a column of figures narrow.
  let title(column) = text(weight: "bold", fill: navy, column.name.replace(" (", "\n("))
  let cells(row) = {
    let cell = table.cell.with(breakable: is-tall(row))
    row.zip(part.columns).map(((string, column)) => cell(if column.number { string } else { words(string) }))
  }
  block(breakable: part.rows.len() > 6 or is-tall(part.rows.flatten()), table(
    columns: part.columns.map(width),
    align: (x, y) => (if part.columns.at(x).number { right } else { left }) + if y == 0 { bottom } else { top },
    inset: (x: 4.5pt, y: 4.2pt),
    fill: (_, y) => if y == 0 { wash },
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.4pt + rule }),
    table.header(..part.columns.map(title)),
    ..body.map(cells).flatten(),
    ..last.map(cell => table.cell(stroke: (top: 0.7pt + navy), strong(cell))),
  ))
  if part.text != "" { footnote(part.text) }
}

#let facts(part) = block(breakable: is-tall(part.rows.flatten()), table(
  columns: (44mm, 1fr), inset: (x: 0pt, y: 4.2pt), stroke: (_, _) => (bottom: 0.4pt + rule),
  ..part.rows.map(((label, value)) => (
    pad(right: 6pt, text(fill: muted, words(label))),
    if part.fixed { text(font: "DejaVu Sans Mono", size: 8pt, value) } else { words(value) },
  )).flatten(),
))

#let figures(part) = {
  let longest = calc.max(..part.rows.map(row => row.last().clusters().len()))
  let size = calc.min(14pt, 740pt / part.rows.len() / longest)
  block(above: 1.3em, below: 1.3em, breakable: false, grid(
    columns: (1fr,) * part.rows.len(), column-gutter: 5pt, fill: wash, inset: 7pt,
    stroke: (x, _) => (top: 1.5pt + if x == 0 { accent } else { rule }),
    ..part.rows.map(((label, value)) => stack(
      spacing: 7pt, text(size: 7.8pt, fill: muted, label), text(size: size, weight: "bold", value),
    )),
  ))
}

#let drawn = (
  heading: part => heading(level: part.level, words(part.text)),
  paragraph: part => par(prose(part.text)),
  lead: part => par(text(size: 11pt, prose(part.text))),
  aside: part => block(sticky: true, text(size: 8.5pt, fill: muted, words(part.text))),
  footnote: part => footnote(part.text),
  callout: part => block(
    width: 100%, fill: warning-wash, stroke: (left: 2pt + warning), inset: 8pt, prose(part.text),
  ),
  "break": _ => pagebreak(weak: true),
  numbered: part => enum(spacing: 0.9em, ..part.items.map(prose)),
  bullets: part => list(spacing: 0.9em, ..part.items.map(words)),
  facts: facts,
  figures: figures,
  chart: part => align(center, image(bytes(part.svg), format: "svg", width: 150mm, alt: part.text)),
  grid: data-table,
)

#show title: set text(size: 22pt, fill: navy)
#title(paper.title)
#block(above: 1em, below: 1.5em, width: 100%, stroke: (bottom: 1pt + navy), inset: (bottom: 9pt), text(
  size: 11.5pt, fill: muted, words(paper.subject),
))
#for part in paper.blocks { drawn.at(part.kind)(part) }
