"""Named variables and rules. docs/engine.md follows a rule through the folders here."""

from inc2sat._pickles import offer_former_modules

offer_former_modules(__name__)
