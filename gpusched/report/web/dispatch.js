// Prints one machine's dispatch list, or all of them, without the rest of the report.

// A long list comes as the text of a <noscript>, which would take seconds to parse with all the others.
function unpack(list) {
  const packed = list.querySelector("noscript");
  packed?.replaceWith(Object.assign(document.createElement("div"), { innerHTML: packed.textContent }));
}

function printLists(lists) {
  lists.forEach(unpack);
  const closed = lists.filter((list) => !list.open);
  for (const list of lists) Object.assign(list, { open: true, className: "chosen" });
  document.body.className = "lists-only";
  addEventListener("afterprint", () => {
    for (const each of [document.body, ...lists]) each.className = "";
    for (const list of closed) list.open = false;
  }, { once: true });
  print();
}

for (const list of document.querySelectorAll("#dispatch details")) list.ontoggle = () => unpack(list);
for (const button of document.querySelectorAll("#dispatch button")) {
  const own = button.closest("details");
  button.onclick = () => printLists(own ? [own] : [...document.querySelectorAll("#dispatch details")]);
}
