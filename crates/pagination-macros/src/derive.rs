//! `#[derive(IntoBatch)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Fields, Member, Path, Result, Type};

use crate::types::inside_option;

const MARKS: [&str; 5] = ["items", "next", "has_more", "total", "total_pages"];

/// For each of [`MARKS`], the field that has it.
type Marked<'a> = [Option<(Member, &'a Type)>; 5];

pub(crate) fn expand(page: &DeriveInput, default_crate: Path) -> Result<TokenStream> {
    let Data::Struct(data) = &page.data else {
        return Err(Error::new(page.ident.span(), "`IntoBatch` can be derived only for a struct"));
    };
    let core = core_path(&page.attrs, default_crate)?;
    let [items, next, has_more, total, total_pages] = marked(&data.fields)?;
    let (field, ty) = items.ok_or_else(|| {
        Error::new(page.ident.span(), "mark the field that holds the items with `#[batch(items)]`")
    })?;
    let (items, collection) = match inside_option(ty) {
        Some(inner) => (quote_spanned!(ty.span()=> self.#field.into_iter().flatten()), inner),
        None => (quote_spanned!(ty.span()=> self.#field), ty),
    };
    let item = quote_spanned!(ty.span()=> <#collection as ::core::iter::IntoIterator>::Item);
    let (next, cursor) = match next {
        Some((field, ty)) => match inside_option(ty) {
            Some(inner) => (quote!(.next(self.#field)), quote!(#inner)),
            None => (quote!(.next(::core::option::Option::Some(self.#field))), quote!(#ty)),
        },
        None => (quote!(), quote!(::core::convert::Infallible)),
    };
    let value = |(field, ty): (Member, &Type)| quote_spanned!(ty.span()=> self.#field);
    let [has_more, total, total_pages] = [has_more, total, total_pages].map(|it| it.map(value).into_iter());

    let (name, (parameters, arguments, bounds)) = (&page.ident, page.generics.split_for_impl());
    Ok(quote! {
        #[automatically_derived]
        impl #parameters #core::function::IntoBatch for #name #arguments #bounds {
            type Item = #item;
            type Cursor = #cursor;

            fn into_batch(self) -> #core::function::Batch<Self::Item, Self::Cursor> {
                #core::function::Batch::new(#items)
                    #next #(.has_more(#has_more))* #(.total(#total))* #(.total_pages(#total_pages))*
            }
        }
    })
}

fn ours(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("batch"))
}

fn core_path(attributes: &[Attribute], mut core: Path) -> Result<Path> {
    for attribute in ours(attributes) {
        attribute.parse_nested_meta(|option| {
            if !option.path.is_ident("crate") {
                return Err(
                    option.error("the struct takes only `crate = PATH`; other marks go on its fields")
                );
            }
            core = option.value()?.parse()?;
            Ok(())
        })?;
    }
    Ok(core)
}

fn marked(fields: &Fields) -> Result<Marked<'_>> {
    let mut marked = Marked::default();
    for (field, member) in fields.iter().zip(fields.members()) {
        for attribute in ours(&field.attrs) {
            attribute.parse_nested_meta(|mark| {
                let Some(which) = MARKS.iter().position(|name| mark.path.is_ident(name)) else {
                    return Err(mark.error("expected `items`, `next`, `has_more`, `total` or `total_pages`"));
                };
                match marked[which].replace((member.clone(), &field.ty)) {
                    Some(_) => Err(mark.error(format!("only one field can be marked `{}`", MARKS[which]))),
                    None => Ok(()),
                }
            })?;
        }
    }
    Ok(marked)
}
