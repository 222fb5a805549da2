// Starts a model page. Each module listens for the user, and for the server's views.
import "./controls.js";
import "./lesson.js";
import "./play.js";
import "./toolbar.js";
import "./upload.js";
import { refresh } from "./session.js";

refresh();
