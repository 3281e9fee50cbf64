import type { Sentence } from "../explain/explain.js";
import { button, make, setData } from "./dom.js";

/** The explanation of the chosen delivery. */
export class Explanation {
  readonly #headline = make("p", "headline");
  readonly #story = make("div", "scroll");
  readonly element: HTMLElement;

  constructor(onClose: () => void) {
    const close = button("close", "×", onClose);
    close.ariaLabel = "Close the explanation";
    this.element = make("section", "explanation", make("div", "top", this.#headline, close), this.#story);
    this.element.ariaLabel = "Explanation";
    this.show(undefined);
  }

  show(sentence: Sentence | undefined): void {
    this.element.hidden = !sentence;
    this.#headline.textContent = sentence?.text ?? "";
    this.#story.replaceChildren(listOf(sentence?.children ?? []));
  }
}

function listOf(sentences: readonly Sentence[]): HTMLElement {
  const list = make("ul", "story");
  for (const { text, outcome, children } of sentences) {
    const line = make("p", "", text);
    setData(line, "outcome", outcome);
    list.append(make("li", "", line, ...(children.length ? [listOf(children)] : [])));
  }
  return list;
}
