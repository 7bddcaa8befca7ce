//! The cards of the lessons, and of what a teacher has put into this copy.

use kernelwood_course::pack::Course;
use kernelwood_schema::text::counted;
use leptos::prelude::*;

use crate::state::{Card, Catalogue, Library, Opener, Tutor, address_of, file_names};
use crate::ui::{Glyph, Icon, ProblemBox};

pub fn shelves(catalogue: &Catalogue) -> AnyView {
    let problems = catalogue.problems.iter().cloned().map(|problem| view! { <ProblemBox problem /> });
    let of_course = catalogue.course.as_ref().map(|course| {
        let cards =
            catalogue.course_lessons.iter().map(lesson_card).chain(assignment_card(course)).chain(data_card(course));
        shelf(course.title.clone(), "Put into this copy by your teacher.", cards.collect())
    });
    let lessons = catalogue.lessons.iter().map(lesson_card).collect();
    view! {
        {problems.collect_view()}
        {of_course}
        {shelf("Lessons".to_owned(), "A few guided steps each, with the data included.", lessons)}
    }
    .into_any()
}

fn shelf(title: String, line: &'static str, cards: Vec<AnyView>) -> Option<AnyView> {
    let is_filled = !cards.is_empty();
    let items = cards.into_iter().map(|card| view! { <li>{card}</li> }).collect_view();
    is_filled.then(|| {
        view! {
            <div class="section-head"><h2 dir="auto">{title.clone()}</h2><p class="note">{line}</p></div>
            <ul class="cols three" aria-label=title>{items}</ul>
        }
        .into_any()
    })
}

fn face(picture: AnyView, title: String, line: String, badge: String) -> AnyView {
    view! {
        {picture}
        <span>
            <strong dir="auto">{title}</strong>" "<span class="note" dir="auto">{line}</span>" "
            <span class="badge clipped" hidden=badge.is_empty()>{badge.clone()}</span>
        </span>
    }
    .into_any()
}

fn emblem(glyph: Glyph) -> AnyView {
    view! { <span class="picture"><Icon glyph /></span> }.into_any()
}

fn lesson_card(Card { id, lesson, picture }: &Card) -> AnyView {
    let drawn = |svg: String| view! { <span class="picture" aria-hidden="true" inner_html=svg></span> }.into_any();
    let picture = picture.clone().map_or_else(|| emblem(Glyph::Book), drawn);
    let badge = if lesson.data.is_empty() { counted(lesson.steps.len(), "step") } else { lesson.data.clone() };
    let (tutor, own) = (expect_context::<Tutor>(), id.clone());
    view! {
        <a class="card lesson-card" href=address_of(id) aria-busy=move || tutor.is_opening(&own).then_some("true")>
            {face(picture, lesson.title.clone(), lesson.summary.clone(), badge)}
        </a>
    }
    .into_any()
}

fn assignment_card(course: &Course) -> Option<AnyView> {
    let link = course.assignment.as_ref()?;
    let href = link[link.find("#/link/")?..].to_owned();
    let line = "Read the instructions, build a model and hand it in.".to_owned();
    let face = face(emblem(Glyph::Pencil), "The assignment".to_owned(), line, String::new());
    Some(view! { <a class="card lesson-card" href=href>{face}</a> }.into_any())
}

fn data_card(course: &Course) -> Option<AnyView> {
    let (opener, library) = (expect_context::<Opener>(), expect_context::<Library>());
    let Course { files, recipe, .. } = course.clone();
    let named = recipe.iter().flat_map(file_names).map(str::to_owned).collect::<Vec<_>>();
    let names = Some(if named.is_empty() { &files } else { &named }.join(", ")).filter(|names| !names.is_empty())?;
    let open = move |_| match (recipe.clone(), files.clone()) {
        (Some(recipe), _) => opener.open_included(recipe),
        (None, files) => opener.attempt(async move {
            opener.open(library.files(files.iter().map(String::as_str).collect()).await?);
            Ok(())
        }),
    };
    let face = face(emblem(Glyph::File), "The data".to_owned(), "Open it, and work on your own.".to_owned(), names);
    Some(view! { <button class="card lesson-card" on:click=open>{face}</button> }.into_any())
}
