"""The scheduler's services: each one's type and name."""

from warehouse_msgs import srv

SUBMIT = srv.SubmitTasks, "/fleet/submit_tasks"
LIST = srv.ListTasks, "/fleet/list_tasks"
CANCEL = srv.CancelTask, "/fleet/cancel_task"
OPERATE = srv.Operate, "/fleet/operate"
SITE = srv.GetSite, "/fleet/get_site"
