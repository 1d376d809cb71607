import { widget } from "./dom.js";
import { messageList } from "./messages.js";

export default widget(({ model, el, signal }) => el.append(messageList(model, signal)));
