//! `#[paginated]`: writes a method's companions.

mod borrowing;
mod method;
mod options;

use borrowing::{generics, kept_type, lasting, walk_lifetime};
use method::{Method, Parameter};
use options::{Options, Style};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{GenericParam, Ident, Result, Type};

use crate::types::{arguments_of, bare, inside_option};

pub(crate) fn expand(
    options: TokenStream,
    method: TokenStream,
    default_crate: &syn::Path,
) -> Result<TokenStream> {
    let options = Options::parse(options)?;
    let method = Method::parse(method, &options)?;
    let core = options.core.as_ref().unwrap_or(default_crate);
    let function = quote!(#core::function);
    Ok(Companions { method, options, function }.write())
}

struct Companions {
    method: Method,
    options: Options,
    /// The path of core's `function` module.
    function: TokenStream,
}

impl Companions {
    fn write(&self) -> TokenStream {
        let Self { method, options, function } = self;
        let (name, visibility) = (&method.signature.ident, &method.visibility);
        let called = |chosen: &Option<Ident>, suffix| {
            chosen.clone().unwrap_or_else(|| format_ident!("{name}_{suffix}"))
        };
        let paginator = called(&options.paginator, "paginator");

        let kept = self.kept();
        let (names, turbofish) = (kept.iter().map(|it| &it.name), self.turbofish());
        let list = quote!(Self::#paginator #turbofish(#(#names),*));
        let inputs = kept.iter().map(|parameter| {
            let (name, ty) = (&parameter.name, kept_type(parameter, method.is_local));
            quote!(#name: #ty)
        });
        let (inputs, generics) = (quote!(#(#inputs),*), generics(method, &kept));
        let (bounds, walk_arguments) = (&generics.where_clause, self.walk_arguments());

        let companion = |companion: Ident, returned: TokenStream, what: &str, body: TokenStream| {
            let doc = format!(" {what} of [`{0}`](Self::{0}), fetched as they are needed.", name.unraw());
            quote! {
                #[doc = #doc]
                #[allow(dead_code, deprecated, clippy::multiple_bound_locations, clippy::needless_arbitrary_self_type)]
                #visibility fn #companion #generics(#inputs) -> #function::#returned<#walk_arguments> #bounds {
                    #body
                }
            }
        };
        TokenStream::from_iter([
            companion(
                called(&options.items, "items"),
                quote!(Items),
                "The items of all pages",
                quote!(#list.items()),
            ),
            companion(called(&options.pages, "pages"), quote!(Pages), "All pages", quote!(#list.pages())),
            companion(
                paginator,
                quote!(PageFn),
                "Takes limits, retries or a checkpoint for the pages",
                self.page_fn(),
            ),
        ])
    }

    /// The parameters that the companions take.
    fn kept(&self) -> Vec<&Parameter> {
        let filled =
            [Some(self.method.position), self.method.page_size.filter(|_| self.options.size.is_some())];
        let parameters = self.method.parameters.iter().enumerate();
        parameters
            .filter(|&(index, _)| !filled.contains(&Some(index)))
            .map(|(_, parameter)| parameter)
            .collect()
    }

    fn turbofish(&self) -> TokenStream {
        let names = self.method.signature.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(parameter) => Some(&parameter.ident),
            GenericParam::Const(parameter) => Some(&parameter.ident),
            GenericParam::Lifetime(_) => None,
        });
        quote!(::<#(#names),*>)
    }

    /// The types of the page and of the error.
    fn outcomes(&self) -> (TokenStream, TokenStream) {
        let (function, result) = (&self.function, lasting(&self.method.result));
        if let Some([page, error]) = arguments_of(&result, "Result").as_deref() {
            return (quote!(#page), quote!(#error));
        }
        let span = result.span();
        let result = quote_spanned!(span=> <#result as #function::__private::PageResult>);
        (quote_spanned!(span=> #result::Page), quote_spanned!(span=> #result::Error))
    }

    fn walk_arguments(&self) -> TokenStream {
        let (function, walk, (page, error)) = (&self.function, walk_lifetime(), self.outcomes());
        let mode = if self.method.is_async { quote!(Async) } else { quote!(Blocking) };
        let threading = self.method.is_local.then(|| quote!(<#function::Local>));
        let item = quote_spanned!(self.method.result.span()=> <#page as #function::IntoBatch>::Item);
        quote!(#walk, #item, #error, #function::#mode #threading)
    }

    /// The body of the companion that the other two call.
    fn page_fn(&self) -> TokenStream {
        let Self { method, options, function } = self;
        let form = match method.style {
            Style::Cursor => "cursor",
            Style::Offset => "offset",
            Style::Page => "page_number",
        };
        let define = format_ident!("{form}{}", if method.is_async { "_async" } else { "" });
        let define =
            if method.is_local { quote!(#function::local::#define) } else { quote!(#function::#define) };
        let (Parameter { name: position, ty }, call) = (&method.parameters[method.position], self.call());
        let page_size = method.page_size.map(|index| &method.parameters[index]);
        let fixed_size = page_size.zip(options.size.as_ref()).map(|(Parameter { name, ty }, size)| {
            let some = inside_option(ty).map(|_| quote!(::core::convert::From::from));
            let inner = inside_option(ty).unwrap_or(ty);
            quote!(let #name: #inner = #size; let #name: #ty = #some(#name);)
        });
        let list = if method.style == Style::Cursor {
            let (page, _) = self.outcomes();
            quote!(#define(move |#position: ::core::option::Option<<#page as #function::IntoBatch>::Cursor>| #call))
        } else {
            let size = page_size.map_or(
                quote!(::core::option::Option::None),
                |Parameter { name, ty }| quote!(<#ty as #function::__private::Integer>::to_count(#name)),
            );
            let unused_size = quote!(<#ty as #function::__private::Integer>::from_count(1));
            let known_size = Ident::new("size", Span::mixed_site());
            quote!({
                let #known_size = #size;
                #function::__private::sized(#define(#unused_size, move |#position, _| #call), #known_size)
            })
        };
        let (name, first_page) = (method.signature.ident.unraw().to_string(), options.first_page.iter());
        quote! {
            #fixed_size
            #function::PageFn::named(#list, #name) #(.start_at(#first_page))*
        }
    }

    /// One call of the method, from within a closure that has captured the other arguments.
    fn call(&self) -> TokenStream {
        let (method, turbofish) = (&self.method, self.turbofish());
        let arguments = method.parameters.iter().enumerate().map(|(index, parameter)| {
            let Parameter { name, ty } = parameter;
            let is_lent = inside_option(ty).is_some_and(|cursor| matches!(bare(cursor), Type::Reference(_)));
            match index == method.position {
                true if is_lent => quote!(#name.as_ref().map(::core::borrow::Borrow::borrow)),
                true => quote!(#name),
                false if parameter.is_exclusive() => quote!(&mut *#name),
                false => quote_spanned!(ty.span()=> ::core::clone::Clone::clone(&#name)),
            }
        });
        let name = &method.signature.ident;
        let call = quote!(Self::#name #turbofish(#(#arguments),*));
        if method.is_async { quote!(async move { #call.await }) } else { call }
    }
}
